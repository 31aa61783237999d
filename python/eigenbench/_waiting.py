"""Waits for a run: shows its progress, passes on its warnings, and hears Ctrl-C."""

import contextlib
import sys
import threading
import warnings

from tqdm import tqdm

from . import _native
from ._functions import Callback

POLL_MILLISECONDS = 100
# How long a run that was interrupted, and is not to be saved, may take to end before we return.
GRACE_MILLISECONDS = 500
BAR = "{percentage:3.0f} % |{bar}| {desc}, {elapsed}"

End = tuple[list[_native.Solved], _native.Display | None]


class _Bar(tqdm):  # type: ignore[type-arg]
    """tqdm's own bar leaves a watching thread behind, and a fork may find its lock taken."""

    monitor_interval = 0


# tqdm's own lock comes from multiprocessing, and making it settles the program's start method.
_Bar.set_lock(threading.RLock())


def _is_watched() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


def _follow(job: _native.Job, progress: bool) -> End:
    with _Bar(total=1, desc="starting", bar_format=BAR, leave=False, disable=not progress) as bar:
        while True:
            end = job.wait(POLL_MILLISECONDS)
            for warning in job.warnings():
                warnings.warn(warning, stacklevel=4)
            if end is not None:
                return end
            if progress and (state := job.progress()) is not None:
                bar.n = min(1.0, max(0.0, state[0]))
                bar.set_description_str(state[1])


def _wind_down(job: _native.Job, is_saved: bool) -> None:
    """A run that has a folder is given the time to leave its checkpoint there."""
    with contextlib.suppress(_native.Error):
        while job.wait(GRACE_MILLISECONDS) is None and is_saved:
            pass


def carry_out(
    order: str, functions: dict[str, Callback], progress: bool | None, is_saved: bool
) -> End:
    job = _native.Job(order, list(functions.items()))
    try:
        return _follow(job, _is_watched() if progress is None else progress)
    except BaseException:
        job.stop()
        _wind_down(job, is_saved)
        raise
