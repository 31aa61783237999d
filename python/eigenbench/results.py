"""What a run, a scan or a scoring found."""

import json
import warnings
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._order import Path

Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]


def as_points(points: ArrayLike, dim: int) -> Reals:
    """Rows of `dim` coordinates. A flat list is one point, or in one dimension many."""
    array = np.asarray(points, dtype=float)
    if array.ndim < 2 and (dim == 1 or array.size == dim):
        array = array.reshape(-1, dim)
    if array.ndim != 2 or array.shape[1] != dim:
        raise _native.Error(f"points must have the shape (n, {dim}), not {array.shape}")
    return array


def _column(rows: list[dict[str, Any]], key: str) -> Reals:
    """NaN stands for what was not measured."""
    return np.array([row[key] for row in rows], dtype=float)


@dataclass(frozen=True)
class Check:
    """An error, held against its tolerance. NaN fails."""

    name: str
    value: float
    tolerance: float
    passed: bool


@dataclass(frozen=True, eq=False)
class Branch:
    """Points of a Gelfand branch: max u, λ, and the relative residual of each.

    `unstable` has each one's number of unstable directions, or NaN where that is not known.
    """

    amplitudes: Reals
    lambdas: Reals
    residuals: Reals
    unstable: Reals = field(default_factory=lambda: np.empty(0))

    def __len__(self) -> int:
        return len(self.amplitudes)


def _branch(points: list[dict[str, Any]]) -> Branch:
    amplitudes, lambdas, residuals = (
        _column(points, key) for key in ("amplitude", "lambda", "residual")
    )
    unstable = np.array([point.get("unstable") for point in points], dtype=float)
    return Branch(amplitudes, lambdas, residuals, unstable)


@dataclass(frozen=True)
class Bifurcation:
    """A point of a branch at which so many directions change their stability."""

    amplitude: float
    lambda_: float
    multiplicity: int


@dataclass(frozen=True, eq=False)
class Observable:
    """A function f in the stationary state of a diffusion, or else in the first mode.

    Attributes:
        error: How far the true mean may lie from `mean`.
        left_out: The share of the variance that is in none of the modes.
        rates: The eigenvalues λ of the generator, but for the stationary one. Of any other
            operator, minus each one's height above the first.
        amplitudes: The a of C(t) = Σ a exp(λ|t|).
        matrix: For a symmetric operator ⟨ψᵢ|f|ψⱼ⟩, which is complex if the modes are.
        matrix_error: How far each true element may lie from it.
    """

    mean: float
    error: float
    variance: float
    left_out: float
    rates: Complexes
    amplitudes: Complexes
    matrix: Reals | Complexes | None = None
    matrix_error: Reals | None = None

    def correlation(self, times: ArrayLike) -> Reals:
        """C(t) = ⟨δf(0) δf(t)⟩."""
        decays = np.exp(np.multiply.outer(np.abs(times), self.rates))
        return np.asarray((decays @ self.amplitudes).real)

    def power(self, frequencies: ArrayLike) -> Reals:
        """S(ω) = ∫ C(t) exp(−iωt) dt, over all t."""
        peaks = -2 * self.rates / np.add.outer(np.square(frequencies), self.rates**2)
        return np.asarray((peaks @ self.amplitudes).real)


def _matrix(saved: dict[str, Any], key: str) -> Reals | None:
    return np.array(saved[key], dtype=float) if key in saved else None


def _observable(saved: dict[str, Any], eigenvalues: Complexes) -> Observable:
    mean, error, variance, left_out = (
        float(_column([saved], key)[0]) for key in ("mean", "error", "variance", "left_out")
    )
    real, imaginary, errors = (_matrix(saved, "matrix" + end) for end in ("", "_im", "_error"))
    rates = eigenvalues if real is None else eigenvalues[0] - eigenvalues
    amplitudes = np.array(saved["amplitudes"], dtype=float).view(np.complex128).ravel()
    matrix = real if real is None or imaginary is None else real + 1j * imaginary
    return Observable(mean, error, variance, left_out, rates[1:], amplitudes[1:], matrix, errors)


@dataclass(frozen=True)
class MetastableSet:
    """A set that paths stay in: its stationary weight, their mean stay, and its mean point."""

    weight: float
    lifetime: float
    centre: Reals


@dataclass(frozen=True)
class Evidence:
    """A test that the solver had no part in. It "confirms", "refutes" or is "undecided"."""

    test: str
    finding: str
    detail: str


class _Shown(ABC):
    """Prints as its tables, and in a notebook shows its figures too."""

    @abstractmethod
    def _display(self) -> _native.Display: ...

    def __repr__(self) -> str:
        return self._display().plain()

    def _repr_html_(self) -> str:
        return self._display().html()


class Result(_Shown):
    """A run, or a scored answer. One that did not converge is no error: look at `status`.

    Attributes:
        status: "converged", "not-converged", "diverged" or "stopped".
        method: "network", "spectral", "projection", "collocation", "closed-form" or "flow". None
            for another solver's answer, and for a run that was saved without it.
        partial: Whether a scored answer lacks functions that the suite checks, such as its modes.
        marks: Whether it reaches each of the suite's marks of accuracy.
        evidence: The second opinion on an answer that its method took for converged.
        confirmed: Whether that shows it to be the answer that was asked for.
        eigenvalues: Those that were asked for.
        error_bars: How far from each the true one may lie.
        residuals: ‖Aφ − λφ‖/‖φ‖ of each.
        observables: By name.
        time_scales: For a diffusion, 1/|Re λ| of each eigenvalue. That of λ = 0 is NaN.
        metastable_sets: Those that its slow modes give, the heaviest first.
        branch: The points of a Gelfand branch.
        folds: Those of them at which λ turns.
        bifurcations: Where other branches leave it.
        solutions: Those at the values of λ in `solutions_at`.
        checks: Against the suite's baseline or expected values.
        notes: What went wrong or is worth knowing.
        seconds: How long it took.
        data: Everything that `result.json` holds.
    """

    def __init__(self, solved: _native.Solved) -> None:
        self._solved = solved
        self.data: dict[str, Any] = json.loads(solved.result())
        found, checks = self.data["eigenvalues"], self.data["checks"]
        self.status: str = self.data["status"]
        self.method: str | None = self.data.get("method")
        self.eigenvalues: Complexes = (_column(found, "re") + 1j * _column(found, "im")).astype(
            np.complex128
        )
        self.error_bars: Reals = _column(found, "error_bar")
        self.residuals: Reals = _column(found, "residual")
        self.observables: dict[str, Observable] = {
            name: _observable(saved, self.eigenvalues)
            for name, saved in self.data.get("observables", {}).items()
        }
        self.time_scales: Reals = np.array(self.data.get("time_scales", []), dtype=float)
        self.metastable_sets: list[MetastableSet] = [
            MetastableSet(saved["weight"], saved["lifetime"], np.array(saved["centre"]))
            for saved in self.data.get("metastable_sets", [])
        ]
        self.branch: Branch = _branch(self.data["branch"])
        self.folds: Branch = _branch(self.data["folds"])
        self.bifurcations: list[Bifurcation] = [
            Bifurcation(own["amplitude"], own["lambda"], own["multiplicity"])
            for own in self.data["bifurcations"]
        ]
        self.solutions: Branch = _branch(self.data["solutions"])
        self.checks: list[Check] = [
            Check(check["name"], float(value), check["tolerance"], check["passed"])
            for check, value in zip(checks, _column(checks, "value"), strict=True)
        ]
        self.partial: bool = self._of_entry("partial")
        self.marks: list[bool] = [mark["reached"] for mark in self.data.get("marks", [])]
        self.evidence: list[Evidence] = [Evidence(**own) for own in self.data["evidence"]]
        self.confirmed: bool = self.data["confirmed"]
        self.notes: list[str] = self.data["notes"]
        self.seconds: float = float(_column([self.data], "seconds")[0])

    def _of_entry(self, flag: str) -> bool:
        return bool((self.data.get("entry") or {}).get(flag))

    @property
    def passed(self) -> bool:
        """Whether it converged and every check holds. A pass without the modes warns."""
        passed = self.status == "converged" and all(check.passed for check in self.checks)
        if passed and self._of_entry("without_modes"):
            remark = "this pass is partial: the suite also checks the modes, and none were given"
            warnings.warn(remark, stacklevel=2)
        return passed

    def _display(self) -> _native.Display:
        return self._solved.display()

    def _values(self, points: ArrayLike, amplitude: float | None, adjoint: bool = False) -> Reals:
        # The first release did not record the axes.
        rows = as_points(points, len(self.data["axes"]) or np.atleast_2d(points).shape[1])
        columns, values = self._solved.values(rows.tobytes(), rows.shape[1], amplitude, adjoint)
        return np.frombuffer(values).reshape(len(rows), columns).copy()

    def modes(self, points: ArrayLike) -> Complexes:
        """The modes at points: (n, dim) in, (n, modes) out. Outside the domain they are NaN."""
        if "passage" in self.data:
            raise ValueError("a Passage has no modes. Call `passage`")
        return self._values(points, None).view(np.complex128)

    def adjoint_modes(self, points: ArrayLike) -> Complexes:
        """The same for the adjoint modes ψ, with ∫ψφ = 1. Only the projection gives them."""
        return self._values(points, None, adjoint=True).view(np.complex128)

    def passage(self, points: ArrayLike) -> tuple[Reals, Reals]:
        """The committor or the mean time at points, and its error. NaN far from the paths."""
        if "passage" not in self.data:
            raise ValueError("only the result of a Passage has a committor or a passage time")
        values = self._values(points, None)
        return values[:, 0], values[:, 1]

    def solution(self, points: ArrayLike, amplitude: float) -> Reals:
        """At points, the solution whose max u is one of `branch.amplitudes`."""
        return self._values(points, amplitude)[:, 0]


def _padded(rows: Sequence[NDArray[Any]], kind: type) -> NDArray[Any]:
    table: NDArray[Any] = np.full((len(rows), max(map(len, rows), default=0)), np.nan, dtype=kind)
    for target, row in zip(table, rows, strict=True):
        target[: len(row)] = row
    return table


class Scan(_Shown):
    """A problem's answers along one constant.

    Attributes:
        values: Those of the constant.
        results: The run at each.
        converged: Whether each did.
        eigenvalues: One row for each value, with NaN where a run found fewer than the others.
        error_bars: In the same places.
    """

    def __init__(self, values: Reals, results: list[Result], display: _native.Display) -> None:
        self._overview = display
        self.values: Reals = values[: len(results)]
        self.results: list[Result] = results
        self.converged: NDArray[np.bool_] = np.array([r.status == "converged" for r in results])
        self.eigenvalues: Complexes = _padded([r.eigenvalues for r in results], complex)
        self.error_bars: Reals = _padded([r.error_bars for r in results], float)

    def _display(self) -> _native.Display:
        return self._overview


def load(folder: Path) -> Result:
    """The result that was saved in `OUT/<name>`, from Python or by the command."""
    return Result(_native.Solved.read(folder))
