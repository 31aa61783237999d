"""Reads a task and hands in answers. It needs NumPy alone, so copy it into your own entry."""

import json
import math
import sys
import time
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path
from types import CodeType
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

# Under 1, so that a lattice favours terms in few axes, which dominate smooth functions.
AXIS_WEIGHT = 0.1


def _points(pairs: Iterable[tuple[float, float]]) -> list[dict[str, float]]:
    return [{"amplitude": float(at), "lambda": float(value)} for at, value in pairs]


class Exchange:
    """The two folders that `eigenbench score` gives a command as its last arguments.

    The versions of the `libraries` and the `settings` are recorded with each answer.
    """

    def __init__(self, solver: str, *libraries: str, **settings: object) -> None:
        task, self.folder = map(Path, sys.argv[-2:])
        self.solver, self.settings, self.handed_in = solver, settings, 0
        self.version = ", ".join(f"{name} {version(name)}" for name in libraries) or None
        self.problem: dict[str, Any] = json.loads((task / "problem.json").read_text("utf-8"))
        self.header, *self.rows = (task / "points.csv").read_text("utf-8").splitlines()
        self.points = np.loadtxt(self.rows, delimiter=",", ndmin=2)
        # The task is written just before the command starts.
        started = (task / "problem.json").stat().st_mtime
        self.deadline: float = started + (self.problem["time_limit"] or math.inf)

    def seconds_left(self) -> float:
        return self.deadline - time.time()

    def decline(self, reason: str) -> NoReturn:
        sys.exit(f"{self.solver} cannot take {self.problem['name']}: {reason}")

    def _hand_in(self, modes: ArrayLike | None, **found: object) -> None:
        self.handed_in += 1
        folder = self.folder / str(self.handed_in)
        folder.mkdir(parents=True, exist_ok=True)
        if modes is not None:
            parts = np.column_stack([np.asarray(modes)]).astype(complex, order="C").view(float)
            names = "".join(f",re{mode},im{mode}" for mode in range(1, parts.shape[1] // 2 + 1))
            rows = zip(self.rows, parts.tolist(), strict=True)
            lines = (f"{row},{str(values)[1:-1]}" for row, values in rows)
            (folder / "modes.csv").write_text("\n".join([self.header + names, *lines]), "utf-8")
        about = {"solver": self.solver, "version": self.version, "settings": self.settings}
        answer = {**about, "problem_hash": self.problem["problem_hash"], **found}
        # The clock stops when this appears, so it comes last.
        (folder / "answer.json").write_text(json.dumps(answer), "utf-8")

    def answer(self, eigenvalues: ArrayLike, modes: ArrayLike | None = None) -> None:
        """Eigenvalues, and their modes at `points`, one to a column. A better one may follow."""
        values = np.ravel(eigenvalues).astype(complex)
        self._hand_in(modes, eigenvalues=[{"re": own.real, "im": own.imag} for own in values])

    def answer_branch(
        self,
        branch: Iterable[tuple[float, float]],
        bifurcations: Iterable[tuple[float, float]] = (),
    ) -> None:
        """Both as pairs of max u and λ."""
        self._hand_in(None, branch=_points(branch), bifurcations=_points(bifurcations))


def evaluate(text: str | CodeType, coordinates: list[Any], xp: Any = np, u: Any = None) -> Any:
    """A coefficient on arrays of NumPy, or of a module `xp` with the same names."""
    names = vars(xp) | {f"x{axis + 1}": x for axis, x in enumerate(coordinates)} | {"u": u}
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
