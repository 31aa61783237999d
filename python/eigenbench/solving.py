"""Runs and scans."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from . import _native
from ._functions import Callback, named
from ._order import Constants, Options, Profile, Suite, order
from ._waiting import carry_out
from .equations import Problem
from .results import Result, Scan

if TYPE_CHECKING:
    from typing_extensions import Unpack


def _check_names(options: Options) -> None:
    if unknown := options.keys() - Options.__optional_keys__:
        known = ", ".join(sorted(Options.__optional_keys__ | {"profile", "set", "progress"}))
        raise TypeError(f"no option is named {min(unknown)!r}. There are {known}")


def _with_names(problem: Suite, options: Options) -> tuple[Suite, dict[str, Callback]]:
    if not isinstance(problem, Problem):
        return problem, {}
    problem, functions = named(problem)
    if functions and options.get("resume"):
        raise _native.Error(
            "a run with a function as a coefficient cannot be resumed, "
            "since nothing shows that the function is still the same"
        )
    return problem, functions


def solve(
    problem: Suite,
    *,
    profile: Profile = "quick",
    set: Constants | None = None,
    progress: bool | None = None,
    **options: Unpack[Options],
) -> Result:
    """Solves a problem, and checks the answer as its suite says. `method` says how it was solved.

    Other threads go on meanwhile. Ctrl-C stops the run, and with `out` leaves a checkpoint.

    Args:
        problem: A built-in suite's name, the path of a suite file, or an equation.
        profile: How long to train.
        set: New values for constants of the problem.
        progress: Whether to show a bar. By default, in a terminal and in a notebook.
        options: `seed`, `instance`, `recipe`, `threads`, `engine`, `device`, `out`, `max_steps`
            and `resume`, as for `eigenbench run`. Nothing is kept on the disk without `out`.

    Raises:
        Error: For bad input, with the message of the command line.
    """
    _check_names(options)
    is_saved = options.get("out") is not None
    problem, functions = _with_names(problem, options)
    runs, _ = carry_out(order(problem, profile, set, options), functions, progress, is_saved)
    return Result(runs[0])


def scan(
    problem: Suite,
    constant: str,
    values: ArrayLike,
    *,
    profile: Profile = "quick",
    set: Constants | None = None,
    progress: bool | None = None,
    **options: Unpack[Options],
) -> Scan:
    """Solves at each of the `values` of a constant, each time starting from the last answer.

    The other arguments are those of `solve`.
    """
    _check_names(options)
    steps = np.array(values, dtype=float)
    if steps.ndim != 1 or steps.size == 0 or not np.isfinite(steps).all():
        raise _native.Error("a scan needs a list of finite values")
    problem, functions = _with_names(problem, options)
    request = order(problem, profile, set, {**options, "vary": (constant, steps)})
    runs, display = carry_out(request, functions, progress, options.get("out") is not None)
    assert display is not None
    return Scan(steps, list(map(Result, runs)), display)
