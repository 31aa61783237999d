"""Holds the library's interface to each release, with cargo-semver-checks.

Left to itself, that tool would update the dependencies, and check them anew for each release.
So it is given rustdoc's JSON, made with each commit's own lock file in one target folder.
"""

import os
import shutil
import subprocess
from pathlib import Path

import pytest
from releases import ROOT, RUST_RELEASES, unpack

TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()
# A setting of its own keeps cargo from taking a release's build script for the working tree's.
APART = ("--config", "profile.dev.package.eigenbench.codegen-units=1")


def describe(source: Path, folder: Path, *flags: str) -> Path:
    """Writes rustdoc's JSON of a source tree into a folder."""
    output = TARGET / "doc" / "eigenbench.json"
    output.unlink(missing_ok=True)
    command = ["cargo", "rustdoc", "--quiet", "--locked", "--lib", "--target-dir", str(TARGET)]
    environment = os.environ | {"RUSTDOC": str(Path(__file__).with_name("rustdoc-json"))}
    subprocess.run([*command, *flags], cwd=source, env=environment, check=True)
    return Path(shutil.copy(output, folder))


def compare(released: Path, current: Path) -> subprocess.CompletedProcess[str]:
    command = ["cargo", "semver-checks", "--release-type", "minor", "--color", "never"]
    files = ["--baseline-rustdoc", str(released), "--current-rustdoc", str(current)]
    return subprocess.run(command + files, capture_output=True, text=True)


@pytest.fixture(scope="module")
def current(tmp_path_factory: pytest.TempPathFactory) -> Path:
    return describe(ROOT, tmp_path_factory.mktemp("current"))


@pytest.mark.parametrize("commit", RUST_RELEASES)
def test_the_library_keeps_what_was_released(commit: str, current: Path, tmp_path: Path) -> None:
    verdict = compare(describe(unpack(commit, tmp_path), tmp_path, *APART), current)
    assert verdict.returncode == 0, verdict.stdout + verdict.stderr


def test_a_planted_break_is_found(current: Path, tmp_path: Path) -> None:
    """A name is changed in the JSON, because compiling a broken tree would show no more."""
    broken = tmp_path / "broken.json"
    broken.write_bytes(current.read_bytes().replace(b'"name":"max_steps"', b'"name":"limit"'))
    verdict = compare(current, broken)
    assert verdict.returncode != 0
    assert "field max_steps of struct Options" in verdict.stdout, verdict.stderr
