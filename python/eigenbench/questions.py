"""What is wanted of an equation."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _ron


@dataclass(frozen=True)
class Lowest(_ron.Form):
    """The lowest `count` eigenvalues, ascending."""

    count: int

    def to_ron(self) -> str:
        return "Lowest" + _ron.row(self.count).text


@dataclass(frozen=True)
class Leading(_ron.Form):
    """The `count` eigenvalues at the slow end of the spectrum. A conjugate pair is never split."""

    count: int

    def to_ron(self) -> str:
        return "Leading" + _ron.row(self.count).text


@dataclass(frozen=True)
class Index(_ron.Form):
    """The eigenvalue at this place from the bottom, counted from 1."""

    index: int

    def to_ron(self) -> str:
        return "Index" + _ron.row(self.index).text


@dataclass(frozen=True)
class Near(_ron.Form):
    """The eigenvalue nearest to each of one or several real or complex targets."""

    targets: ArrayLike

    def to_ron(self) -> str:
        targets = np.asarray(self.targets, dtype=complex).ravel()
        parts = [_ron.Verbatim(_ron.struct({"re": z.real, "im": z.imag})) for z in targets]
        return "Near" + _ron.row(parts).text


@dataclass(frozen=True)
class Explore(_ron.Form):
    """Whatever `count` random targets in a rectangle lead to, with duplicates merged."""

    count: int
    re: tuple[float, float]
    im: tuple[float, float] = (0, 0)

    def to_ron(self) -> str:
        sides = {"re": _ron.row(*self.re), "im": _ron.row(*self.im)}
        return "Explore" + _ron.struct({"count": self.count, **sides})


@dataclass(frozen=True)
class Stationary(_ron.Form):
    """The eigenvalue 0 of a Fokker–Planck equation, with the density whose integral is 1."""

    def to_ron(self) -> str:
        return "Stationary"


@dataclass(frozen=True)
class Amplitudes(_ron.Form):
    """The range of max u over which a branch is followed, and amplitudes to land on exactly."""

    from_: float
    to: float
    at: Sequence[float] = ()


@dataclass(frozen=True)
class Anneal(_ron.Form):
    """Moves a constant during training, on a log scale, from its stated value to another."""

    constant: str
    to: float


Question: TypeAlias = Lowest | Index | Near | Explore | Stationary | Leading
