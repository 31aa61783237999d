"""After any call, a forked worker can make every call.

A pool of threads belongs to a whole process, so each test runs this file in a new interpreter.
"""

import contextlib
import dataclasses
import multiprocessing
import os
import pickle
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import eigenbench as eb
from eigenbench import _command

PATIENCE_SECONDS = 60
SMALL = {"width": 8, "depth": 1, "batch": 128, "validation": 1024}
ROD = eb.Schrodinger(
    name="rod",
    domain=eb.Box(1, 0, 1),
    diffusion=1,
    potential="k",
    find=eb.Lowest(1),
    constants={"k": 0},
    expect=["pi^2"],
)
WELL = eb.Schrodinger(
    domain=eb.Space(3), diffusion=1, potential="r^2 + r^4/10", find=eb.Lowest(1), recipe=SMALL
)
DISC = Path(__file__).parents[2] / "tests/fixtures/format-1/finished/disc"
MANY_POINTS = np.linspace(0, 1, 1000)


def command(*arguments):
    sys.argv = ["eigenbench", *arguments]
    assert _command.main() == 0


def solution():
    disc = eb.load(DISC)
    return disc.solution([0, 0], disc.branch.amplitudes[0])


def refusal():
    with contextlib.suppress(eb.Error):
        eb.solve(dataclasses.replace(ROD, potential="sqrt(-x)"))


def evaluation_by_the_command():
    eb.solve(ROD, out="out")
    Path("points.csv").write_text("0.25\n0.5\n")
    command("eval", "out/rod", "--points", "points.csv")


def run_by_the_command():
    Path("rod.ron").write_text(ROD.to_ron())
    command("run", "rod.ron", "--out", "out")


CALLS = {
    "solve": lambda: eb.solve(ROD),
    "network": lambda: eb.solve(WELL, max_steps=2),
    "progress": lambda: eb.solve(ROD, progress=True),
    "refusal": refusal,
    "modes": lambda: eb.solve(ROD).modes([0.5]),
    "many modes": lambda: eb.solve(ROD).modes(MANY_POINTS),
    "solution": solution,
    "scan": lambda: eb.scan(ROD, "k", [0, 1], out="scan"),
    "task": lambda: eb.task("box-5d"),
    "score": lambda: eb.task(ROD).score(np.pi**2),
    "load": lambda: eb.load(DISC),
    "display": lambda: eb.load(DISC)._repr_html_(),
    "pickle": lambda: pickle.loads(pickle.dumps([eb.task(ROD), eb.solve(ROD)])),
    "command eval": evaluation_by_the_command,
}


def threads():
    return len(os.listdir("/proc/self/task"))


def wait_for_threads(count):
    """Those of a pool end a moment after the call returns."""
    deadline = time.monotonic() + 5
    while threads() > count and time.monotonic() < deadline:
        time.sleep(0.01)
    assert threads() <= count, "a thread was left behind"


def work_and_stay(done):
    for name in ("solve", "many modes", "task", "score"):
        CALLS[name]()
    done.set()
    time.sleep(2 * PATIENCE_SECONDS)


def fork_a_worker():
    """It is terminated at the end, as those of a `multiprocessing.Pool` are."""
    context = multiprocessing.get_context("fork")
    done = context.Event()
    worker = context.Process(target=work_and_stay, args=[done])
    worker.start()
    try:
        assert done.wait(PATIENCE_SECONDS), "the worker hangs"
        worker.terminate()
        worker.join(PATIENCE_SECONDS)
        assert worker.exitcode == -signal.SIGTERM
    finally:
        worker.kill()


def fork_after(name):
    before = threads()
    if name == "command run":
        run_by_the_command()
        # The thread that hears signals stays. It sleeps and holds no lock.
        before += 1
    else:
        CALLS[name]()
    assert multiprocessing.get_start_method(allow_none=True) is None
    wait_for_threads(before)
    fork_a_worker()


@pytest.mark.skipif(sys.platform != "linux", reason="threads are counted in /proc")
@pytest.mark.parametrize("name", [*CALLS, "command run"])
def test_a_worker_can_be_forked_after(name):
    call = [sys.executable, "-B", __file__, name]
    run = subprocess.run(call, capture_output=True, text=True, timeout=4 * PATIENCE_SECONDS)
    assert run.returncode == 0, run.stderr


if __name__ == "__main__":
    fork_after(sys.argv[1])
