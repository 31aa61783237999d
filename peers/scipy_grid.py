# suites: schrodinger box-5d hlz-schrodinger hydrogen-2d ladder-6d
# /// script
# dependencies = ["scipy==1.17.1"]
# ///
"""SciPy's LOBPCG on a grid: spectral on a box, and differences of order 8 in all of space.

It takes −qΔ + V on a periodic box, on a box with zero faces, or in all of space. The grid is
refined until two answers agree within half the tolerance, or the next would be too large. Each
grid starts from the modes of the one before. A sum over the axes is solved one axis at a time.
"""

import functools
import itertools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from exchange import Exchange, evaluate
from scipy import linalg, sparse
from scipy.sparse.linalg import lobpcg

# The most values of all modes together. LOBPCG keeps about 15 copies of them.
MOST_VALUES = 50_000_000
# Even, so that no node lies at the centre, where a potential may be singular.
SIZES = (4, 6, 8, 10, 12, 14, 16, 20, 24, 32, 48, 64, 96, 128, 192)
# Up to so many nodes the matrix is diagonalised in full.
MOST_DENSE = 300
# The size of the least eigenvalue scales the preconditioner, unless it is smaller than this.
LEAST_SCALE = 0.01
SPARE_MODES, MOST_ITERATIONS = 3, 200
# The first derivative halfway between nodes, from the four on each side.
STENCIL = np.array([1225 / 1024, -245 / 3072, 49 / 5120, -5 / 7168])
# An infinite axis is x = CORE sinh t, cut off at REACH: fine at the origin, coarse far out.
CORE, REACH = 0.002, 120.0
# A product with a matrix of up to so many rows costs little more than its pass through memory.
MOST_MERGED = 64
POINTS_AT_ONCE = 1024
# The nodes of an axis that is solved alone.
ALONE = 601


@dataclass
class Line:
    """One axis, with a node in each of `size` equal cells of t."""

    face: str
    start: float
    end: float
    size: int
    # A periodic node's place in its cell. Those sizes are odd, so the middle would hit the centre.
    centre: float = 0.25

    def __post_init__(self) -> None:
        if self.face == "infinite":
            self.end = math.asinh(REACH / CORE)
            self.start = -self.end
        self.step = (self.end - self.start) / self.size
        is_periodic = self.face == "periodic"
        t = self.start + self.step * (np.arange(self.size) + (self.centre if is_periodic else 0.5))
        self.nodes = CORE * np.sinh(t) if self.face == "infinite" else t
        self.roots = np.sqrt(self.stretch(t))
        # Periodic waves are 1, sin, cos, sin 2, …; the others are sines that vanish at both ends.
        order = np.arange(self.size) + 1
        halves = order // 2 * 2 if is_periodic else order
        self.wavenumbers = halves * math.pi / (self.end - self.start)
        self.phases = order % 2 * math.pi / 2 if is_periodic else 0
        self.analysis = np.linalg.inv(self.waves(self.nodes))

    def stretch(self, t: Any) -> Any:
        """dx/dt."""
        return CORE * np.cosh(t) if self.face == "infinite" else np.ones_like(t)

    def waves(self, x: Any) -> Any:
        t = np.arcsinh(np.clip(x, -REACH, REACH) / CORE) if self.face == "infinite" else x
        return np.sin(np.outer(t - self.start, self.wavenumbers) + self.phases)

    def interpolation(self, x: Any) -> Any:
        """From the unknowns u √(dx/dt) to u at x, by the series of waves."""
        return self.waves(x) @ self.analysis / self.roots

    def kinetic(self) -> Any:
        """−d²/dx², symmetric in the unknowns."""
        if self.face != "infinite":
            return self.waves(self.nodes) * self.wavenumbers**2 @ self.analysis
        # Beyond each end the values are continued as odd.
        period = np.vstack([np.eye(self.size), -np.eye(self.size)[::-1]])
        edges = np.arange(self.size + 1)
        slope = sum(
            weight * (period[(edges + far) % len(period)] - period[edges - 1 - far])
            for far, weight in enumerate(STENCIL)
        ) / (self.step * self.roots)
        weights = 1 / self.stretch(self.start + self.step * edges)
        weights[[0, -1]] /= 2
        return slope.T @ (weights[:, None] * slope)


def transform(matrices: list[Any], vectors: Any) -> Any:
    """The Kronecker product of one matrix for each axis, applied to each column."""
    merged, count = [matrices[0]], vectors.shape[1]
    for matrix in matrices[1:]:
        fits = len(merged[-1]) * len(matrix) <= MOST_MERGED
        merged.append(np.kron(merged.pop(), matrix) if fits else matrix)
    # Each product moves the first axis to the end, so the next axis needs no copy.
    for matrix in merged:
        vectors = vectors.reshape(matrix.shape[1], -1).T @ matrix.T
    return vectors.reshape(count, -1).T


def by_lobpcg(parts: list[Any], potential: Any, start: Any, scale: float, residual: float) -> Any:
    """In the eigenvectors of the parts, where their sum S and (S + scale)⁻¹ are diagonal."""
    levels, bases = map(list, zip(*map(np.linalg.eigh, parts), strict=True))
    inverses = [basis.T for basis in bases]
    diagonal = functools.reduce(np.add.outer, levels).reshape(-1, 1)

    def apply(vectors: Any) -> Any:
        moved = transform(inverses, potential[:, None] * transform(bases, vectors))
        return moved + diagonal * vectors

    values, vectors = lobpcg(
        apply,
        transform(inverses, start),
        M=lambda residuals: residuals / (diagonal + scale),
        tol=residual,
        maxiter=MOST_ITERATIONS,
        largest=False,
    )
    return values, transform(bases, vectors)


def split(problem: dict[str, Any], lines: list[Line]) -> tuple[list[Any], Any]:
    """One matrix for each axis, and the rest of the potential.

    A potential that grows along an axis joins its matrix, so that the preconditioner knows of it.
    """
    nodes = np.meshgrid(*(line.nodes for line in lines), indexing="ij", sparse=True)
    potential = evaluate(problem["operator"]["c"], list(nodes))
    rest, parts = np.broadcast_to(potential, [line.size for line in lines]).copy(), []
    for axis, line in enumerate(lines):
        others = tuple(other for other in range(len(lines)) if other != axis)
        wall = np.maximum(rest.min(others, keepdims=True), 0)
        rest -= wall
        parts.append(float(problem["operator"]["Q"]) * line.kinetic() + np.diag(wall.ravel()))
    return parts, rest.ravel()


@dataclass
class Solution:
    lines: list[Line]
    values: Any
    vectors: Any

    def on_grid(self, lines: list[Line]) -> Any:
        pairs = zip(self.lines, lines, strict=True)
        matrices = [new.roots[:, None] * old.interpolation(new.nodes) for old, new in pairs]
        return transform(matrices, self.vectors)

    def at_points(self, mode: int, points: Any) -> Any:
        """With the axes in two halves, nearly all the work is one product of matrices."""
        rows = [line.interpolation(x).T for line, x in zip(self.lines, points.T, strict=True)]
        half, ones = len(rows) // 2, np.ones((1, len(points)))
        left, right = (
            functools.reduce(linalg.khatri_rao, part, ones) for part in (rows[:half], rows[half:])
        )
        return (left * (self.vectors[:, mode].reshape(len(left), -1) @ right)).sum(0)


def block_size(count: int) -> int:
    """LOBPCG is slow if its block ends within a repeated level, which the ground state is not."""
    return count + SPARE_MODES if count > 1 else 1


def lowest(problem: dict[str, Any], size: int, count: int, coarser: Solution | None) -> Solution:
    domain = problem["domain"]
    ends = zip(domain["lower"], domain["from"], domain["to"], strict=True)
    lines = [Line(*axis, size) for axis in ends]
    parts, potential = split(problem, lines)
    block = block_size(count)
    if potential.size <= MOST_DENSE:
        matrix = functools.reduce(sparse.kronsum, reversed(parts)) + sparse.diags_array(potential)
        values, vectors = linalg.eigh(sparse.csr_array(matrix).toarray())
    else:
        if coarser and coarser.values.size == block:
            start, scale = coarser.on_grid(lines), max(abs(coarser.values).min(), LEAST_SCALE)
        else:
            start, scale = np.random.default_rng(1).random((potential.size, block)), 1
        # An eigenvalue's error is the residual's square over a gap, for which the scale stands.
        residual = min(problem["tolerances"].values()) ** 0.5 * min(scale, 1) / 10
        values, vectors = by_lobpcg(parts, potential, start, scale, residual)
    order = np.argsort(values)[:block]
    return Solution(lines, values[order], vectors[:, order])


def along(problem: dict[str, Any], axis: int, nodes: Any) -> Any:
    """The potential on a line through the box's corner, less all but one share of that corner's."""
    corner, text = problem["domain"]["from"], problem["operator"]["c"]
    x = [nodes if own == axis else np.full_like(nodes, at) for own, at in enumerate(corner)]
    return evaluate(text, x) - evaluate(text, list(np.array(corner))) * (1 - 1 / len(corner))


def is_sum(problem: dict[str, Any]) -> bool:
    """Whether the box is bounded, and the potential a sum over its axes."""
    domain = problem["domain"]
    if domain["lower"][0] == "infinite":
        return False
    x = np.random.default_rng(1).uniform(domain["from"], domain["to"], (64, problem["dim"])).T
    parts = sum(along(problem, axis, own) for axis, own in enumerate(x))
    return bool(np.allclose(parts, evaluate(problem["operator"]["c"], list(x)), 1e-12, 1e-12))


def by_axes(task: Exchange, count: int) -> None:
    """The levels of a sum are sums, and its modes products."""
    problem, domain = task.problem, task.problem["domain"]
    ends = zip(domain["lower"], domain["from"], domain["to"], strict=True)
    states: list[tuple[float, list[Any]]] = [(0.0, [])]
    for axis, (face, start, end) in enumerate(ends):
        line = Line(face, start, end, ALONE, centre=0.5)
        potential = np.diag(along(problem, axis, line.nodes))
        levels, vectors = linalg.eigh(float(problem["operator"]["Q"]) * line.kinetic() + potential)
        factors = line.waves(task.points[:, axis]) @ (line.analysis @ vectors[:, :count])
        pairs = itertools.product(states, zip(levels, factors.T, strict=False))
        sums = [(total + level, [*own, factor]) for (total, own), (level, factor) in pairs]
        states = sorted(sums, key=lambda own: own[0])[:count]
    wanted = states[-problem["find"]["count"] :]
    task.answer([own[0] for own in wanted], np.column_stack([np.prod(own[1], 0) for own in wanted]))


def main() -> None:
    task = Exchange("SciPy grid", "scipy", most_values=MOST_VALUES, spare_modes=SPARE_MODES)
    problem, domain, find = task.problem, task.problem["domain"], task.problem["find"]
    faces = set(domain["lower"] + domain["upper"])
    if problem["equation"] != "Schrodinger" or domain["kind"] != "box" or len(faces) > 1:
        task.decline("it is no Schrödinger problem on a box with one kind of face")
    count = find.get("index", find["count"])
    if is_sum(problem):
        return by_axes(task, count)
    # An odd size holds the cosine of each of its sines.
    sizes = [size - 1 for size in SIZES] if faces == {"periodic"} else SIZES
    most = MOST_VALUES // block_size(count)
    grids = [size for size in sizes if 2 * count < size ** problem["dim"] <= most]
    if not grids:
        task.decline("no grid can hold it")
    wanted = range(count - find["count"], count)
    tolerance, earlier, solution = min(problem["tolerances"].values()), np.inf, None
    batches = np.array_split(task.points, math.ceil(len(task.points) / POINTS_AT_ONCE))
    is_relative = "relative_eigenvalue" in problem["tolerances"]
    for size in grids:
        solution = lowest(problem, size, count, solution)
        values = solution.values[wanted]
        print(size, values, flush=True)
        modes = [np.concatenate([solution.at_points(mode, x) for x in batches]) for mode in wanted]
        task.answer(values, np.column_stack(modes))
        if np.all(abs(values - earlier) < tolerance / 2 * (abs(values) if is_relative else 1)):
            break
        earlier = values


if __name__ == "__main__":
    main()
