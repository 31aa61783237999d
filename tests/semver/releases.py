"""The sources of the commits that were released."""

import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
RUST_RELEASES = ("5f526ed", "4f834af")
PYTHON_RELEASES = ("4f834af",)


def unpack(commit: str, folder: Path) -> Path:
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, stdout=subprocess.PIPE)
    hint = f"The commit {commit} is not here. In a shallow clone, run git fetch --unshallow"
    assert archive.returncode == 0, hint
    # -m gives the files today's date, or cargo would take them for ones that it has built.
    subprocess.run(["tar", "-xm"], cwd=folder, input=archive.stdout, check=True)
    return folder
