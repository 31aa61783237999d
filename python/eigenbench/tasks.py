"""A problem as it is put to your own solver, and the scoring of its answer."""

import functools
import json
from collections.abc import Callable
from types import CodeType, ModuleType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._order import Constants, Path, Profile, Suite, order, to_json
from .results import Reals, Result, as_points

MATRICES = ("diffusion", "stiffness")

Texts = str | list["Texts"]


@functools.lru_cache(maxsize=16384)
def _compiled(text: str) -> CodeType:
    return compile(text, "<coefficient>", "eval")


def _evaluate(texts: Texts, names: dict[str, Any], xp: Any) -> Any:
    """The first axis of the value runs over the points, and further ones over the lists."""
    if isinstance(texts, list):
        return xp.stack([_evaluate(text, names, xp) for text in texts], axis=1)
    # The text was written by the compiled part, from numbers and NumPy's names alone.
    return eval(_compiled(texts), names) + xp.zeros_like(names["x1"])


def _modes(modes: ArrayLike) -> tuple[bytes, int]:
    """Mode by mode, and the number of points."""
    columns = np.asarray(modes, dtype=complex)
    if columns.ndim not in (1, 2):
        raise _native.Error(f"modes must have the shape (points, modes), not {columns.shape}")
    return columns.T.tobytes(), len(columns)


def _branch(branch: ArrayLike) -> list[dict[str, float]]:
    rows = np.asarray(branch, dtype=float)
    if rows.ndim != 2 or rows.shape[1] != 2:
        raise _native.Error(f"a branch needs rows (amplitude, λ), not the shape {rows.shape}")
    return [{"amplitude": amplitude, "lambda": value} for amplitude, value in rows]


class Task:
    """A problem without its answer.

    Each coefficient is a method with the name that it has in a suite file: `task.drift(x)`,
    `task.potential(x)`, `task.nonlinearity(x, u)`. See `evaluate`.

    Attributes:
        problem: What `problem.json` holds.
        dim: The number of coordinates.
        domain: Its `kind`, its bounds `from` and `to`, and the faces `lower` and `upper`.
        find: The question, by its `kind`.
        points: Where the modes are wanted, as (n, dim).
    """

    def __init__(self, native: _native.Task) -> None:
        self._native = native
        self.problem: dict[str, Any] = json.loads(native.description())
        self.dim: int = self.problem["dim"]
        self.domain: dict[str, Any] = self.problem["domain"]
        self.find: dict[str, Any] = self.problem["find"]
        self.points: Reals = np.frombuffer(native.points()).reshape(-1, self.dim).copy()

    def __repr__(self) -> str:
        name, formula = self.problem["name"], self.problem["formula"]
        return f"<task {name}: {formula} in {self.dim}-D, with {len(self.points)} points>"

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.problem["coefficients"]]

    def __getattr__(self, name: str) -> Callable[..., Any]:
        known = vars(self).get("problem", {}).get("coefficients", {})
        if name not in known:
            raise AttributeError(f"this task has no {name}; its coefficients: {', '.join(known)}")
        return functools.partial(self.evaluate, name)

    def evaluate(self, name: str, x: Any, u: Any = None, *, xp: ModuleType = np) -> Any:
        """A coefficient at the points `x`, (n, dim): as (n,), (n, dim) or (n, dim, dim).

        Args:
            u: For a nonlinearity, the solution at those points.
            xp: `jax.numpy` or another module with NumPy's names, to work on its arrays.
        """
        x = as_points(x, self.dim) if xp is np else x
        if name == "nonlinearity" and u is None:
            raise TypeError("a nonlinearity needs the solution too: task.nonlinearity(x, u)")
        coordinates = {f"x{axis + 1}": x[:, axis] for axis in range(self.dim)}
        unknown = {} if u is None else {"u": xp.asarray(u)}
        texts = self.problem["coefficients"][name]
        # Both branches of a condition are computed, also the one that is undefined.
        with np.errstate(all="ignore"):
            value = _evaluate(texts, vars(xp) | coordinates | unknown, xp)
        is_multiple = name in MATRICES and isinstance(texts, str)
        return value[:, None, None] * xp.eye(self.dim) if is_multiple else value

    def score(
        self,
        eigenvalues: ArrayLike = (),
        modes: ArrayLike | None = None,
        *,
        solver: str = "unnamed",
        branch: ArrayLike | None = None,
        bifurcations: ArrayLike = (),
        seconds: float | None = None,
        machine: str | None = None,
        out: Path | None = None,
    ) -> Result:
        """Judges an answer, as `eigenbench score` does. Look at `passed`, `partial` and `notes`.

        Args:
            eigenvalues: In any order.
            modes: (points, modes), in the order of the eigenvalues, at any scale and phase.
            solver: The name on the board.
            branch: For a Gelfand problem, rows (amplitude, λ).
            bifurcations: The same, where other branches leave it.
            seconds: The time that the solver took.
            machine: Where it took that time.
            out: Where to save the result, for `eigenbench report`.
        """
        values = np.asarray(eigenvalues, dtype=complex).ravel()
        answer = {
            "solver": solver,
            "seconds": seconds,
            "machine": machine,
            "eigenvalues": [{"re": value.real, "im": value.imag} for value in values],
            "branch": None if branch is None else _branch(branch),
            "bifurcations": _branch(bifurcations) if np.size(bifurcations) else [],
        }
        columns = None if modes is None else _modes(modes)
        return Result(self._native.score(to_json(answer), columns, out))


def task(
    problem: Suite,
    *,
    profile: Profile = "quick",
    set: Constants | None = None,
    instance: int | None = None,
) -> Task:
    """The task of a built-in suite, a suite file or an equation, with the profile's tolerances.

    With an `instance`, the suite's constants are drawn, and its answer is computed for those.
    """
    return Task(_native.Task(order(problem, profile, set, {"instance": instance})))
