# suites: stepanov annealing stepanov-2e-4
# /// script
# dependencies = ["scipy==1.17.1"]
# ///
"""SciPy's shift-and-invert Arnoldi on a Fourier basis, for the eigenvalues near targets.

It looks for one or two periodic axes whose equation involves no other, and finds the modes that
depend on those alone. An annealed mode is followed in legs. Then the basis grows, until the modes
have settled.
"""

import functools
import itertools
import re
from typing import Any

import numpy as np
from exchange import Exchange, evaluate
from scipy import sparse
from scipy.sparse.linalg import eigs

FIRST_REACH, GROWTH, MOST_REACH, LEGS = 16, 1.5, 450, 12
# Nodes for the coefficients' series, and the least term that is kept.
NODES, LEAST_TERM = 32, 1e-12
# The modes have settled when they hold less than this beyond the basis before.
SETTLED = 1e-5


def closed_axes(operator: dict[str, Any]) -> list[int]:
    """The smallest set of axes that holds all that its own coefficients depend on."""

    def closure(axes: set[int]) -> set[int]:
        texts = " ".join([operator["c"], *(operator["F"][axis] for axis in axes)])
        more = axes | {int(number) - 1 for number in re.findall(r"x(\d+)", texts)}
        return axes if more == axes else closure(more)

    return min((sorted(closure({axis})) for axis in range(len(operator["F"]))), key=len)


class Basis:
    def __init__(self, problem: dict[str, Any], axes: list[int]) -> None:
        self.operator, self.axes, self.dim = problem["operator"], axes, problem["dim"]
        start, end = (np.array(problem["domain"][key])[axes] for key in ("from", "to"))
        self.start, self.units = start, 2 * np.pi / (end - start)

    def product(self, text: str, reach: int) -> Any:
        """The matrix of multiplying by a coefficient."""
        angles = np.meshgrid(
            *[2 * np.pi * np.arange(NODES) / NODES] * len(self.axes), indexing="ij"
        )
        x = [0 * angles[0]] * self.dim
        for axis, start, unit, angle in zip(self.axes, self.start, self.units, angles, strict=True):
            x[axis] = start + angle / unit
        terms, size = np.fft.fftshift(np.fft.fftn(evaluate(text, x), norm="forward")), 2 * reach + 1
        matrix = sparse.csr_array((size ** len(self.axes),) * 2)
        for at in np.argwhere(abs(terms) > LEAST_TERM):
            shifts = [sparse.eye_array(size, k=NODES // 2 - own) for own in at]
            matrix = matrix + terms[tuple(at)] * functools.reduce(sparse.kron, shifts)
        return matrix

    def wavenumbers(self, reach: int) -> Any:
        return np.array(list(itertools.product(range(-reach, reach + 1), repeat=len(self.axes))))

    def matrix(self, diffusion: float, reach: int) -> Any:
        k = self.wavenumbers(reach) * self.units
        moved = sparse.diags_array(-diffusion * (k**2).sum(1))
        for axis, own in zip(self.axes, k.T, strict=True):
            moved = moved + self.product(self.operator["F"][axis], reach) * (1j * own)
        return (self.operator["sign"] * moved + self.product(self.operator["c"], reach)).tocsc()

    def at(self, vector: Any, reach: int, points: Any) -> Any:
        angles = ((points[:, self.axes] - self.start) * self.units).T
        first, *rest = np.exp(1j * angles[:, :, None] * np.arange(-reach, reach + 1))
        sums = first @ vector.reshape(2 * reach + 1, -1)
        return (sums * rest[0] if rest else sums).sum(1)


def nearest(matrix: Any, targets: Any) -> tuple[Any, Any]:
    pairs = [eigs(matrix, 1, sigma=target + 1e-7, ncv=8, tol=1e-10) for target in targets]
    return np.concatenate([own[0] for own in pairs]), np.hstack([own[1] for own in pairs])


def main() -> None:
    task = Exchange("SciPy Fourier", "scipy", first_reach=FIRST_REACH, growth=GROWTH, legs=LEGS)
    problem, anneal = task.problem, task.problem["anneal"]
    if problem["find"]["kind"] != "near" or set(problem["domain"]["lower"]) != {"periodic"}:
        task.decline("it finds eigenvalues near targets, on a periodic box")
    basis = Basis(problem, closed_axes(problem["operator"]))
    if len(basis.axes) > 2:
        task.decline("no two axes have an equation of their own")
    values = np.array([own["re"] + 1j * own["im"] for own in problem["find"]["targets"]])
    diffusion, reach = float(problem["operator"]["Q"]), FIRST_REACH
    if anneal:
        start, change = float(anneal["coefficients_at_start"]["diffusion"]), 0
        for leg, own in enumerate(np.geomspace(start, diffusion, LEGS + 1)):
            reach = int(FIRST_REACH * (start / own) ** (1 / 4))
            found = nearest(basis.matrix(own, reach), values + change)[0]
            values, change = found, (found - values) * (leg > 0)
    while reach <= MOST_REACH:
        values, vectors = nearest(basis.matrix(diffusion, reach), values)
        task.answer(
            values, np.column_stack([basis.at(own, reach, task.points) for own in vectors.T])
        )
        if np.linalg.norm(vectors[abs(basis.wavenumbers(reach)).max(1) > reach / GROWTH]) < SETTLED:
            break
        reach = int(GROWTH * reach)


if __name__ == "__main__":
    main()
