"""SciPy's sparse eigensolver on a grid, with differences of order 8.

It takes −qΔ + V on a periodic box, on a box with zero faces, or in all of space. The grid is
refined until two answers agree within half the tolerance, or the next would be too large.
"""

import functools
import itertools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from exchange import Exchange, evaluate
from scipy import sparse
from scipy.ndimage import map_coordinates
from scipy.sparse.linalg import LinearOperator, eigsh, lobpcg

# The most nodes of a grid, and the most values of all modes together.
MOST_NODES, MOST_VALUES = 3_000_000, 4_000_000
SPARE_MODES = 3
# Up to this dimension the matrix is factorised, and that allows fewer nodes.
FACTORISED_DIM, MOST_FACTORISED = 2, 40_000
SHIFT = 1.5
# The first derivative halfway between nodes, from the four on each side.
STENCIL = np.array([1225 / 1024, -245 / 3072, 49 / 5120, -5 / 7168])
# An infinite axis is x = CORE sinh t, cut off at REACH: fine at the origin, coarse far out.
CORE, REACH = 0.002, 120.0
# Nodes beyond each end. The error of a quintic spline at its edge falls by 0.43 with each.
SPLINE_MARGIN = 6


@dataclass
class Line:
    """One axis, with nodes at the middles of `size` equal cells of t."""

    face: str
    start: float
    end: float
    size: int

    def __post_init__(self) -> None:
        if self.face == "infinite":
            self.end = math.asinh(REACH / CORE)
            self.start = -self.end
        self.step = (self.end - self.start) / self.size
        t = self.start + self.step * (np.arange(self.size) + 0.5)
        self.nodes = CORE * np.sinh(t) if self.face == "infinite" else t
        self.roots = np.sqrt(self.stretch(t))

    def stretch(self, t: Any) -> Any:
        """dx/dt."""
        return CORE * np.cosh(t) if self.face == "infinite" else np.ones_like(t)

    def place(self, x: Any) -> Any:
        """Where x lies among the nodes, counted from 0."""
        t = np.arcsinh(x / CORE) if self.face == "infinite" else x
        return (t - self.start) / self.step - 0.5

    def continued(self, nodes: Any) -> Any:
        """The values at any node numbers from the own ones: periodic, or odd about each end."""
        own = np.eye(self.size)
        period = own if self.face == "periodic" else np.vstack([own, -own[::-1]])
        return period[nodes % len(period)]

    def kinetic(self) -> Any:
        """−d²/dx², symmetric in the unknowns u √(dx/dt)."""
        edges = np.arange(self.size + 1)
        slope = sum(
            weight * (self.continued(edges + far) - self.continued(edges - 1 - far))
            for far, weight in enumerate(STENCIL)
        ) / (self.step * self.roots)
        weights = 1 / self.stretch(self.start + self.step * edges)
        weights[[0, -1]] /= 2
        return slope.T @ (weights[:, None] * slope)


def along(axis: int, matrix: Any, vectors: Any, size: int) -> Any:
    """A line's matrix, applied along one axis of the grid."""
    rows = vectors.reshape(size**axis, size, -1)
    product = rows[..., 0] @ matrix.T if rows.shape[2] == 1 else matrix @ rows
    return product.reshape(vectors.shape)


def preconditioner(parts: list[Any]) -> Any:
    """The inverse of 1 − qΔ, which is diagonal in the product of the lines' eigenvectors."""
    levels, bases = zip(*map(np.linalg.eigh, parts), strict=True)
    diagonal = 1 + functools.reduce(np.add.outer, levels).reshape(-1, 1)

    def solve(vectors: Any) -> Any:
        for axis, basis in enumerate(bases):
            vectors = along(axis, basis.T, vectors, len(basis))
        vectors = vectors / diagonal
        for axis, basis in enumerate(bases):
            vectors = along(axis, basis, vectors, len(basis))
        return vectors

    return solve


def lowest(lines: list[Line], problem: dict[str, Any], count: int, tolerance: float) -> Any:
    nodes = np.meshgrid(*(line.nodes for line in lines), indexing="ij", sparse=True)
    shape = tuple(line.size for line in lines)
    potential = np.broadcast_to(evaluate(problem["operator"]["c"], list(nodes)), shape).ravel()
    parts = [float(problem["operator"]["Q"]) * line.kinetic() for line in lines]
    random = np.random.default_rng(1)
    if len(lines) <= FACTORISED_DIM:
        kinetic = sparse.kronsum(parts[1], parts[0]) if len(lines) == 2 else parts[0]
        matrix = sparse.csc_array(kinetic) + sparse.diags_array(potential)
        # The shift must lie below the spectrum. A Coulomb point's depth says little of that.
        shift = (0 if lines[0].face == "infinite" else potential.min()) - SHIFT
        return eigsh(matrix, count, sigma=shift, v0=random.random(potential.size))

    def apply(vectors: Any) -> Any:
        kinetic = sum(along(axis, part, vectors, len(part)) for axis, part in enumerate(parts))
        return kinetic + (potential * vectors.T).T

    if count == 1:
        operator = LinearOperator((potential.size,) * 2, apply, dtype=float)
        return eigsh(operator, 1, which="SA", v0=np.ones(potential.size), tol=tolerance)
    # Lanczos can miss copies of a repeated level, which a block method does not.
    start = random.normal(size=(potential.size, count + SPARE_MODES))
    return lobpcg(
        apply, start, M=preconditioner(parts), tol=tolerance**0.5 / 10, maxiter=200, largest=False
    )


def at_points(lines: list[Line], vector: Any, points: Any) -> Any:
    """Quintic splines, through a grid that is continued beyond its ends."""
    margin = SPLINE_MARGIN if lines[0].face != "periodic" else 0
    values = vector.reshape([line.size for line in lines])
    for line in lines:
        wider = line.continued(np.arange(-margin, line.size + margin)) / line.roots
        values = np.tensordot(values, wider, (0, 1))
    places = [line.place(x) + margin for line, x in zip(lines, points.T, strict=True)]
    return map_coordinates(values, places, order=5, mode="mirror" if margin else "grid-wrap")


def sizes(dim: int, count: int) -> list[int]:
    """Even, so that no node lies at the origin."""
    most = MOST_FACTORISED if dim <= FACTORISED_DIM else min(MOST_NODES, MOST_VALUES // count)
    growing = (4, 6, 8, 10, 12, 14, 16, 20, 24, 32, 48, 64, 96, 128, 192)
    return list(itertools.takewhile(lambda size: size**dim <= most, growing))


def main() -> None:
    task = Exchange("SciPy grid")
    problem, domain, find = task.problem, task.problem["domain"], task.problem["find"]
    faces = set(domain["lower"] + domain["upper"])
    if problem["equation"] != "Schrodinger" or domain["kind"] != "box" or len(faces) > 1:
        task.decline("it is no Schrödinger problem on a box with one kind of face")
    count = find.get("index", find["count"])
    grids = [size for size in sizes(problem["dim"], count) if size ** problem["dim"] > 2 * count]
    if not grids:
        task.decline("no grid can hold it")
    tolerance, earlier = min(problem["tolerances"].values()), np.inf
    is_relative = "relative_eigenvalue" in problem["tolerances"]
    for size in grids:
        ends = zip(domain["lower"], domain["from"], domain["to"], strict=True)
        lines = [Line(*axis, size) for axis in ends]
        values, vectors = lowest(lines, problem, count, tolerance)
        wanted = np.argsort(values)[count - find["count"] : count]
        values, vectors = values[wanted], vectors[:, wanted]
        print(size, values, flush=True)
        if np.all(abs(values - earlier) < tolerance / 2 * (abs(values) if is_relative else 1)):
            break
        earlier = values
    task.answer(values, np.column_stack([at_points(lines, v, task.points) for v in vectors.T]))


if __name__ == "__main__":
    main()
