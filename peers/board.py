"""Scores every peer, runs eigenbench on the same problems, and draws the board.

Usage: board.py PROGRAM OUT. A second call goes on where the first stopped.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent
DIMENSIONS = (1, 2, 4, 5, 6, 8)
TIME_LIMIT = 600
# The built-in suites that each peer can express, and a grid hold.
SUITES = {
    "scipy_grid": ["box-5d", "hlz-schrodinger", "hydrogen-2d"],
    "jax_rayleigh": ["box-5d", "hlz-schrodinger", "hlz-cubic", "henon-heiles", "helium"],
    "deepxde_pinn": ["hlz-schrodinger", "hlz-cubic", "hlz-fokker-planck"],
}


def ladder(out: Path) -> list[str]:
    """One problem in each of the dimensions."""
    text = (HERE / "ladder.ron").read_text("utf-8")
    paths = [out / f"ladder-{dim}d.ron" for dim in DIMENSIONS]
    for dim, path in zip(DIMENSIONS, paths, strict=True):
        path.write_text(text.replace("-1d", f"-{dim}d").replace("dim: 1", f"dim: {dim}"), "utf-8")
    return list(map(str, paths))


def once(command: list[str], result: Path) -> None:
    """A failed check is a result. Any other failure ends the board."""
    if not result.exists() and (status := subprocess.run(command).returncode) not in (0, 1):
        sys.exit(status)


def peer_command(peer: str) -> list[str]:
    """Results record it, and may be published, so its paths are relative."""
    return [os.path.relpath(path) for path in (sys.executable, HERE / f"{peer}.py")]


def entry(path: Path) -> str:
    result = json.loads(path.read_text("utf-8"))
    error = result["checks"][0]["value"]
    return "no answer" if error is None else f"{error:.0e} in {result['seconds']:.2g} s"


def print_ladder(out: Path) -> None:
    solvers = ["eigenbench", *SUITES]
    print("dim", *(f"{solver:>20}" for solver in solvers))
    for dim in DIMENSIONS:
        paths = (out / solver / f"ladder-{dim}d" / "result.json" for solver in solvers)
        print(f"{dim:3}", *(f"{entry(path):>20}" for path in paths))


def main() -> None:
    program, out = sys.argv[1], Path(sys.argv[2])
    out.mkdir(parents=True, exist_ok=True)
    rungs = ladder(out)
    for peer, suites in SUITES.items():
        for suite in suites + rungs:
            flags = ["--out", str(out / peer), "--time-limit", str(TIME_LIMIT)]
            command = [program, "score", suite, *flags, "--", *peer_command(peer)]
            once(command, out / peer / Path(suite).stem / "result.json")
    own = out / "eigenbench"
    for suite in sorted({suite for suites in SUITES.values() for suite in suites}) + rungs:
        command = [program, "run", suite, "--no-report", "--out", str(own)]
        once(command, own / Path(suite).stem / "result.json")
    subprocess.run([program, "report", str(out)], check=True)
    print_ladder(out)


if __name__ == "__main__":
    main()
