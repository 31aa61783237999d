"""Coefficients beyond a number or an expression, and tables."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _ron

Scalar: TypeAlias = float | str
"""A number, or an expression such as "x^2/2"."""

Function: TypeAlias = Callable[[Any], Any]
"""From points of the shape (n, dim) to n values, or to n vectors for a drift."""

Coefficient: TypeAlias = Scalar | Function

PerAxis: TypeAlias = Scalar | Sequence[Scalar] | ArrayLike
"""One value for all axes, or one for each."""


@dataclass(frozen=True)
class Complex(_ron.Form):
    """A complex potential or reaction."""

    re: Coefficient = 0
    im: Coefficient = 0


@dataclass(frozen=True)
class Each(_ron.Form):
    """A drift with one expression for every axis `i`: `Each("-x[i]")`."""

    expression: Scalar

    def to_ron(self) -> str:
        return "Each" + _ron.row(self.expression).text


@dataclass(frozen=True)
class Diagonal(_ron.Form):
    """A diagonal matrix, from its entries or from one expression in the axis `i`."""

    entries: PerAxis

    def to_ron(self) -> str:
        return "Diagonal" + _ron.row(self.entries).text


@dataclass(frozen=True)
class Curve(_ron.Form):
    """The cubic spline through points (x, y), given as rows or as the path of a CSV file."""

    points: str | os.PathLike[str] | ArrayLike

    def to_ron(self) -> str:
        if isinstance(self.points, str | os.PathLike):
            return "Curve" + _ron.row(self.points).text
        points = np.asarray(self.points, dtype=float)
        if points.ndim != 2 or points.shape[1] != 2:
            raise ValueError(f"a curve needs rows (x, y), not an array of shape {points.shape}")
        return "Curve" + _ron.row([_ron.row(*point) for point in points]).text


@dataclass(frozen=True)
class Polynomial(_ron.Form):
    """A sum of monomials, where `([1, 1, 3], 0.5)` is 0.5 x1² x3, or the path of a CSV file."""

    monomials: str | os.PathLike[str] | Iterable[tuple[Sequence[int], float]]

    def to_ron(self) -> str:
        if isinstance(self.monomials, str | os.PathLike):
            return "Polynomial" + _ron.row(self.monomials).text
        return "Polynomial" + _ron.row([_ron.row(*term) for term in self.monomials]).text


Vector: TypeAlias = Sequence[Coefficient] | Each | ArrayLike | Function
"""One entry for each axis."""

Matrix: TypeAlias = Coefficient | Diagonal | Sequence[Sequence[Coefficient]] | ArrayLike
"""A multiple of the identity, a diagonal, or all the rows."""
