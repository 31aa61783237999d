"""A problem and its options, as the compiled part takes them."""

import json
import os
from collections.abc import Mapping
from typing import Literal, TypeAlias, TypedDict

import numpy as np

from . import _ron
from .coefficients import PerAxis
from .equations import Problem

Path: TypeAlias = str | os.PathLike[str]
Suite: TypeAlias = Path | Problem
Profile: TypeAlias = Literal["quick", "full", "large"]
Constants: TypeAlias = Mapping[str, PerAxis]


class Options(TypedDict, total=False):
    """The flags of `eigenbench run`, which `solve` and `scan` take as keywords."""

    seed: int
    instance: int | None
    recipe: str
    threads: int | None
    engine: str
    device: int
    out: Path | None
    max_steps: int | None
    resume: bool


def _plain(value: object) -> object:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    raise TypeError(f"a {type(value).__name__} is neither a number, nor text, nor a path")


def to_json(value: object) -> str:
    return json.dumps(value, default=_plain)


def order(
    suite: Suite, profile: Profile, constants: Constants | None, options: Mapping[str, object]
) -> str:
    origin = {"text": suite.to_ron()} if isinstance(suite, Problem) else {"name": os.fspath(suite)}
    changes = [f"{name}={_ron.value(value)}" for name, value in (constants or {}).items()]
    return to_json({**options, "suite": origin, "profile": profile, "set": changes})
