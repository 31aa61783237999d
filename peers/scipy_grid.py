"""SciPy's sparse eigensolver on a grid, with differences of order 8.

It takes −qΔ + V on a periodic box, on a box with zero faces, or in all of space. The grid is
refined until two answers agree within the task's tolerance, or the next would be too large.
"""

import itertools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from exchange import Exchange, evaluate
from scipy import sparse
from scipy.ndimage import map_coordinates
from scipy.sparse.linalg import LinearOperator, eigsh

MOST_UNKNOWNS = 3_000_000
# Up to this dimension the matrix is factorised, and that allows fewer unknowns.
FACTORISED_DIM, MOST_FACTORISED = 2, 40_000
# The first derivative halfway between nodes, from the four on each side.
STENCIL = np.array([1225 / 1024, -245 / 3072, 49 / 5120, -5 / 7168])
# An infinite axis is x = CORE sinh t, cut off at REACH: fine at the origin, coarse far out.
CORE, REACH = 0.01, 120.0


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


def lowest(lines: list[Line], problem: dict[str, Any], count: int, tolerance: float) -> Any:
    nodes = np.meshgrid(*(line.nodes for line in lines), indexing="ij", sparse=True)
    shape = tuple(line.size for line in lines)
    potential = np.broadcast_to(evaluate(problem["operator"]["c"], list(nodes)), shape)
    parts = [float(problem["operator"]["Q"]) * line.kinetic() for line in lines]
    start = np.random.default_rng(1).random(potential.size)
    if len(lines) <= FACTORISED_DIM:
        kinetic = sparse.kronsum(parts[1], parts[0]) if len(lines) == 2 else parts[0]
        matrix = sparse.csc_array(kinetic) + sparse.diags_array(potential.ravel())
        # The shift must lie below the spectrum. A Coulomb point's depth says little of that.
        shift = np.quantile(potential, 0.5 if lines[0].face == "infinite" else 0) - 1
        return eigsh(matrix, count, sigma=shift, v0=start)

    def apply(vector: Any) -> Any:
        result = potential.ravel() * vector.ravel()
        for axis, part in enumerate(parts):
            rows = vector.reshape(math.prod(shape[:axis]), shape[axis], -1)
            result += (rows[..., 0] @ part if axis == len(shape) - 1 else part @ rows).ravel()
        return result

    operator = LinearOperator((potential.size,) * 2, apply, dtype=float)
    # Lanczos finds the copies of a repeated level only by way of rounding, and so late.
    return eigsh(operator, count, which="SA", v0=start, tol=tolerance if count == 1 else 0)


def at_points(lines: list[Line], vector: Any, points: Any) -> Any:
    """Cubic splines, through a grid that is continued beyond its ends."""
    margin = 3 if lines[0].face != "periodic" else 0
    values = vector.reshape([line.size for line in lines])
    for line in lines:
        wider = line.continued(np.arange(-margin, line.size + margin)) / line.roots
        values = np.tensordot(values, wider, (0, 1))
    places = [line.place(x) + margin for line, x in zip(lines, points.T, strict=True)]
    return map_coordinates(values, places, mode="mirror" if margin else "grid-wrap")


def sizes(dim: int) -> list[int]:
    """Even, so that no node lies at the origin."""
    most = MOST_FACTORISED if dim <= FACTORISED_DIM else MOST_UNKNOWNS
    growing = (4, 6, 8, 10, 12, 14, 16, 20, 24, 32, 48, 64, 96, 128, 192)
    return list(itertools.takewhile(lambda size: size**dim <= most, growing))


def main() -> None:
    task = Exchange("SciPy grid")
    problem, domain, find = task.problem, task.problem["domain"], task.problem["find"]
    faces = set(domain["lower"] + domain["upper"])
    if problem["equation"] != "Schrodinger" or domain["kind"] != "box" or len(faces) > 1:
        task.decline("it is no Schrödinger problem on a box with one kind of face")
    count = find.get("index", find["count"])
    grids = [size for size in sizes(problem["dim"]) if size ** problem["dim"] > 2 * count]
    if not grids:
        task.decline("no grid can hold it")
    tolerance, earlier = min(problem["tolerances"].values()), np.inf
    is_relative = "relative_eigenvalue" in problem["tolerances"]
    for size in grids:
        ends = zip(domain["lower"], domain["from"], domain["to"], strict=True)
        lines = [Line(*axis, size) for axis in ends]
        values, vectors = lowest(lines, problem, count, tolerance)
        wanted = np.argsort(values)[-find["count"] :]
        values, vectors = values[wanted], vectors[:, wanted]
        print(size, values, flush=True)
        if np.all(abs(values - earlier) < tolerance * (abs(values) if is_relative else 1)):
            break
        earlier = values
    task.answer(values, np.column_stack([at_points(lines, v, task.points) for v in vectors.T]))


if __name__ == "__main__":
    main()
