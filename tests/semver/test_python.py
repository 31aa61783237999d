"""Holds the Python package's interface to each release, with griffe. It only reads the source."""

import shutil
from pathlib import Path

import griffe
import pytest
from releases import PYTHON_RELEASES, ROOT, unpack

# The keywords of `solve` and `scan` are the fields of a class in a private module.
KEYWORDS = "_order.Options"


def interface(source: Path) -> griffe.Object | griffe.Alias:
    package = griffe.load(
        "eigenbench", search_paths=[source / "python"], allow_inspection=False, resolve_aliases=True
    )
    package[KEYWORDS].public = package[KEYWORDS].parent.public = True
    for name, member in package[KEYWORDS].parent.members.items():
        member.public = name == package[KEYWORDS].name
    return package


def breaks(released: Path, current: Path) -> list[str]:
    """How an attribute is computed is no part of the interface, although griffe counts it."""
    changes = griffe.find_breaking_changes(interface(released), interface(current))
    return [
        f"{change.obj.path}: {change.explain()}"
        for change in changes
        if change.kind is not griffe.BreakageKind.ATTRIBUTE_CHANGED_VALUE
    ]


@pytest.mark.parametrize("commit", PYTHON_RELEASES)
def test_the_package_keeps_what_was_released(commit: str, tmp_path: Path) -> None:
    found = breaks(unpack(commit, tmp_path), ROOT)
    assert not found, "\n".join(found)


@pytest.mark.parametrize(
    ("file", "old", "new", "name"),
    [
        ("__init__.py", "    load,\n", "", "load"),
        ("solving.py", "    constant: str,", "    name: str,", "constant"),
        ("tasks.py", 'solver: str = "unnamed"', 'solver: str = "mine"', "solver"),
        ("tasks.py", "    def evaluate(", "    def value(", "Task.evaluate"),
        ("_order.py", "    max_steps:", "    limit:", "max_steps"),
        ("equations.py", "    temperature: Scalar", "    heat: Scalar", "temperature"),
        ("equations.py", "    noise: Scalar", "    noise: Scalar\n    seed: int", "seed"),
        ("coefficients.py", "    re:", "    size: Scalar = 0\n    re:", "Complex"),
        ("results.py", "self.residuals:", "self.defects:", "Result.residuals"),
        ("results.py", "self.converged:", "self.good:", "Scan.converged"),
        ("_native.pyi", "class Error(ValueError)", "class Error", "Error"),
    ],
)
def test_a_planted_break_is_found(file: str, old: str, new: str, name: str, tmp_path: Path) -> None:
    package = shutil.copytree(ROOT / "python/eigenbench", tmp_path / "python/eigenbench")
    text = (package / file).read_text("utf-8")
    assert old in text
    (package / file).write_text(text.replace(old, new), "utf-8")
    assert name in "\n".join(breaks(ROOT, tmp_path))
