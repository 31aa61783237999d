"""What the built wheel says of where it runs. EIGENBENCH_WHEEL is its path."""

import os
import platform
import subprocess
import sys
import zipfile
from email import message_from_bytes
from pathlib import Path

import pytest
from packaging.tags import compatible_tags, cpython_tags
from packaging.utils import parse_wheel_filename

WHEEL = Path(os.environ.get("EIGENBENCH_WHEEL", "")).absolute()
# The oldest glibc on which Rust's standard library runs.
PLATFORM = f"manylinux_2_17_{platform.machine()}"

pytestmark = pytest.mark.skipif(
    "EIGENBENCH_WHEEL" not in os.environ or sys.platform != "linux",
    reason="no wheel for Linux was named",
)


def tags():
    return parse_wheel_filename(WHEEL.name)[3]


def fits(version, abi):
    """Whether pip would take the wheel for this CPython."""
    own = cpython_tags(version, [abi], [PLATFORM])
    return not tags().isdisjoint([*own, *compatible_tags(version, platforms=[PLATFORM])])


def test_the_tag_is_one_that_the_library_bears_out():
    assert f"cp310-abi3-{PLATFORM}" in map(str, tags())
    audit = [sys.executable, "-m", "auditwheel", "show", WHEEL]
    words = subprocess.run(audit, capture_output=True, text=True, check=True).stdout.split()
    assert f'is consistent with the following platform tag: "{PLATFORM}"' in " ".join(words)


def test_it_is_for_cpython_from_3_10_with_the_gil():
    assert fits((3, 10), "cp310") and fits((3, 14), "cp314")
    assert not fits((3, 9), "cp39") and not fits((3, 14), "cp314t")


def test_its_metadata_claim_no_more():
    with zipfile.ZipFile(WHEEL) as wheel:
        [name] = [name for name in wheel.namelist() if name.endswith(".dist-info/METADATA")]
        metadata = message_from_bytes(wheel.read(name))
    classifiers = metadata.get_all("Classifier")
    assert metadata["Requires-Python"] == ">=3.10"
    assert "Programming Language :: Python :: Implementation :: CPython" in classifiers
    assert not any("Free Threading" in line or "PyPy" in line for line in classifiers)
