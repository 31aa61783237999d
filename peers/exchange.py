"""Reads a task and writes an answer. It needs NumPy alone, so copy it into your own entry."""

import json
import sys
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

# Under 1, so that a lattice favours terms in few axes, which dominate smooth functions.
AXIS_WEIGHT = 0.1


class Exchange:
    """The two folders that `eigenbench score` gives a command as its last arguments."""

    def __init__(self, solver: str) -> None:
        task, self.folder = map(Path, sys.argv[-2:])
        self.solver = solver
        self.problem: dict[str, Any] = json.loads((task / "problem.json").read_text("utf-8"))
        self.points = np.loadtxt(task / "points.csv", delimiter=",", skiprows=1, ndmin=2)

    def decline(self, reason: str) -> NoReturn:
        sys.exit(f"{self.solver} cannot take {self.problem['name']}: {reason}")

    def answer(self, eigenvalues: ArrayLike, modes: ArrayLike) -> None:
        """Real eigenvalues, and their real modes at `points`, one to a column."""
        values = [{"re": float(value), "im": 0.0} for value in np.ravel(eigenvalues)]
        answer = {
            "solver": self.solver,
            "problem_hash": self.problem["problem_hash"],
            "eigenvalues": values,
        }
        (self.folder / "answer.json").write_text(json.dumps(answer), "utf-8")
        header = [f"x{axis + 1}" for axis in range(self.problem["dim"])]
        header += [f"re{mode + 1}" for mode in range(len(values))]
        table = np.column_stack([self.points, np.asarray(modes)])
        np.savetxt(self.folder / "modes.csv", table, "%.12g", ",", header=",".join(header))


def evaluate(text: str, coordinates: list[Any], xp: Any = np) -> Any:
    """A coefficient on arrays of NumPy, or of a module `xp` with the same names."""
    names = vars(xp) | {f"x{axis + 1}": x for axis, x in enumerate(coordinates)}
    return eval(text, names) + xp.zeros_like(coordinates[0])


def lattice(size: int, dim: int, seed: int) -> Any:
    """A shifted rank-1 lattice of prime size in the unit cube, for periodic integrands.

    Each axis in turn takes the step that minimises the worst-case error, Σ ∏ (1 + 2π² w B₂(t)).
    In the order of a primitive root's powers, the errors of all steps are one correlation.
    """
    for root in range(2, size):
        powers = np.array([pow(root, exponent, size) for exponent in range(size - 1)])
        if np.count_nonzero(powers == 1) == 1:
            break
    t = powers / size
    factors = 1 + 2 * np.pi**2 * AXIS_WEIGHT * (t**2 - t + 1 / 6)
    product, steps = factors, [1]
    while len(steps) < dim:
        best = np.fft.irfft(np.fft.rfft(factors) * np.fft.rfft(product).conj()).argmin()
        product = product * np.roll(factors, -best)
        steps.append(powers[best])
    return (np.outer(np.arange(size), steps) / size + np.random.default_rng(seed).random(dim)) % 1
