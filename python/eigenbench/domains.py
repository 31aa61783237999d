"""Where an equation holds. `from_` is a suite file's `from`."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from . import _ron
from .coefficients import PerAxis, Scalar


@dataclass(frozen=True)
class Robin(_ron.Form):
    """The condition ∂u/∂n + au = 0, with n the outward normal."""

    a: Scalar

    def to_ron(self) -> str:
        return "Robin" + _ron.row(self.a).text


@dataclass(frozen=True)
class Bloch(_ron.Form):
    """The condition u(x + L) = exp(i phase) u(x), for both `ends` of an axis of length L."""

    phase: Scalar

    def to_ron(self) -> str:
        return "Bloch" + _ron.row(self.phase).text


Boundary: TypeAlias = Literal["Zero", "Neumann", "NoFlux", "Natural", "Periodic"] | Robin | Bloch
"""The condition at an end of an axis, or on the wall of a ball or a shape."""


def _condition(given: Boundary | None) -> _ron.Form | None:
    if not isinstance(given, str):
        return given
    words = given.replace("_", " ").replace("-", " ").split()
    return _ron.Verbatim("".join(word[:1].upper() + word[1:] for word in words))


def _with_wall(form: _ron.Form, boundary: Boundary | None) -> str:
    fields = _ron.own_fields(form) | {"boundary": _condition(boundary)}
    return type(form).__name__ + _ron.struct(fields)


@dataclass(frozen=True)
class Periodic(_ron.Form):
    """A box whose opposite faces are joined."""

    dim: int
    from_: PerAxis
    to: PerAxis


@dataclass(frozen=True)
class Box(_ron.Form):
    """A box, with the solution zero on its boundary."""

    dim: int
    from_: PerAxis
    to: PerAxis


@dataclass(frozen=True)
class Hole(_ron.Form):
    """A ball that is cut out of a `Ball`."""

    centre: PerAxis
    radius: Scalar


@dataclass(frozen=True)
class Ball(_ron.Form):
    """A ball about the origin, less its holes.

    Its radius is 1 and its `boundary` "Zero", unless others are given.
    """

    dim: int
    radius: Scalar | None = None
    holes: Sequence[Hole] = ()
    boundary: Boundary | None = None

    def to_ron(self) -> str:
        return _with_wall(self, self.boundary)


@dataclass(frozen=True)
class Space(_ron.Form):
    """All of space."""

    dim: int


@dataclass(frozen=True)
class Shape(_ron.Form):
    """The part of a box where the condition `inside` holds. Its `boundary` is "Zero" by default."""

    dim: int
    from_: PerAxis
    to: PerAxis
    inside: str
    boundary: Boundary | None = None

    def to_ron(self) -> str:
        return _with_wall(self, self.boundary)


@dataclass(frozen=True)
class Axis(_ron.Form):
    """One axis of `Axes`. An end may be infinite, and a finite one is "Zero" by default.

    `ends` sets both `lower` and `upper`. Expressions may call the coordinate by its `name`.
    """

    from_: Scalar
    to: Scalar
    lower: Boundary | None = None
    upper: Boundary | None = None
    ends: Boundary | None = None
    name: str | None = None

    def to_ron(self) -> str:
        conditions = {end: _condition(getattr(self, end)) for end in ("lower", "upper", "ends")}
        return _ron.struct(_ron.own_fields(self) | conditions)


@dataclass(frozen=True)
class Axes(_ron.Form):
    """A box with a condition on each face."""

    axes: Sequence[Axis] | Axis

    def to_ron(self) -> str:
        return "Axes" + _ron.row([self.axes] if isinstance(self.axes, Axis) else self.axes).text


Domain: TypeAlias = Periodic | Box | Ball | Space | Shape | Axes
