"""Holds the library in the working tree to a released commit: check.py COMMIT [CARGO FLAGS]."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from promises import broken, promises

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()


def promises_of(source: Path, flags: list[str]) -> set[str]:
    """Both trees share one target folder, so that the dependencies are checked once."""
    output = TARGET / "doc" / "eigenbench.json"
    output.unlink(missing_ok=True)
    command = ["cargo", "rustdoc", "--quiet", "--locked", "--lib", "--target-dir", str(TARGET)]
    environment = os.environ | {"RUSTDOC": str(HERE / "rustdoc-json")}
    subprocess.run(command + flags, cwd=source, env=environment, check=True)
    return promises(json.loads(output.read_text(encoding="utf-8")))


def unpack(commit: str, folder: Path) -> None:
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, stdout=subprocess.PIPE)
    if archive.returncode:
        sys.exit(f"The commit {commit} is not here. In a shallow clone, run git fetch --unshallow")
    subprocess.run(["tar", "-xm"], cwd=folder, input=archive.stdout, check=True)


def main(commit: str, *flags: str) -> int:
    with tempfile.TemporaryDirectory() as folder:
        unpack(commit, Path(folder))
        released = promises_of(Path(folder), list(flags))
    failures = broken(released, promises_of(ROOT, list(flags)))
    for promise in failures:
        print(f"no longer true: {promise}")
    print(f"{len(released) - len(failures)} of the {len(released)} promises of {commit} hold")
    return 1 if failures or not released else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]) if sys.argv[1:] else __doc__)
