"""The equations. Their fields are those of a suite file."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import get_args

from . import _ron
from .coefficients import Coefficient, Complex, Curve, Matrix, PerAxis, Polynomial, Scalar, Vector
from .domains import Domain
from .questions import Amplitudes, Anneal, Question

KINDS = {"domain": get_args(Domain), "find": get_args(Question), "amplitude": (Amplitudes,)}


def _expected(value: complex | str) -> _ron.Verbatim:
    parts = {"re": value} if isinstance(value, str) else {"re": value.real, "im": value.imag}
    return _ron.Verbatim(_ron.struct(parts))


@dataclass(frozen=True, kw_only=True)
class Problem(_ron.Form):
    """What every equation takes beside its own fields.

    Attributes:
        name: Also that of its folder of results.
        constants: Numbers, lists and expressions that other expressions may use.
        define: Named functions of the coordinates.
        tables: Named functions that are given by numbers.
        observables: Named functions, whose means, and matrix elements or correlations, are wanted.
        recipe: Settings of training, such as `{"width": 64, "accuracy": 1e-5}`.
            `{"method": "Network"}` or `{"method": "Spectral"}` demands that method.
        anneal: A constant that moves during training.
        expect: Known eigenvalues, which are checked, and against which a task is scored.
        tolerance: Of those, relative to max(1, |λ|). By default 1e-3.
    """

    name: str = "problem"
    constants: Mapping[str, PerAxis] | None = None
    define: Mapping[str, Coefficient] | None = None
    tables: Mapping[str, Curve | Polynomial] | None = None
    observables: Mapping[str, Coefficient] | None = None
    recipe: Mapping[str, object] | None = None
    anneal: Anneal | None = None
    expect: Sequence[complex | str] | None = None
    tolerance: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        for field, kinds in KINDS.items():
            given = getattr(self, field, None)
            if hasattr(self, field) and not isinstance(given, kinds):
                names = ", ".join(f"{kind.__name__}(…)" for kind in kinds)
                raise TypeError(f"{field} must be one of {names}, not {given!r}")

    def to_ron(self) -> str:
        """The text of a suite file for this problem."""
        own = _ron.own_fields(self)
        suite = {field.name: own.pop(field.name) for field in dataclasses.fields(Problem)}
        suite["problem"] = _ron.Verbatim(type(self).__name__ + _ron.struct(own))
        suite["recipe"] = _ron.settings(self.recipe) if self.recipe else None
        tolerance = suite.pop("tolerance")
        if self.expect is not None or tolerance is not None:
            values = [] if self.expect is None else list(map(_expected, self.expect))
            suite["expect"] = _ron.Verbatim(
                _ron.struct({"eigenvalues": values, "tolerance": tolerance})
            )
        return _ron.struct(suite)


@dataclass(frozen=True, kw_only=True)
class Schrodinger(Problem):
    """−Tr(Q D²ψ) + Vψ = λψ, with the diffusion Q and the potential V.

    With a `vector_potential` A, it is (i∇ + A)·Q(i∇ + A)ψ + Vψ = λψ.
    """

    domain: Domain
    diffusion: Matrix
    potential: Coefficient | complex | Complex
    find: Question
    vector_potential: Vector | None = None


@dataclass(frozen=True, kw_only=True)
class Kolmogorov(Problem):
    """Tr(Q D²φ) + F·∇φ + cφ = λφ, with the diffusion Q, the drift F and the reaction c."""

    domain: Domain
    diffusion: Matrix
    drift: Vector
    reaction: Coefficient | complex | Complex | None = None
    find: Question


@dataclass(frozen=True, kw_only=True)
class SturmLiouville(Problem):
    """−∇·(P∇u) + Vu = λwu, with the stiffness P, the potential V and the weight w."""

    domain: Domain
    stiffness: Matrix
    potential: Coefficient | complex | Complex | None = None
    weight: Coefficient | None = None
    find: Question


@dataclass(frozen=True, kw_only=True)
class FokkerPlanck(Problem):
    """Σ ∂ᵢ∂ⱼ(Qᵢⱼp) − ∇·(Fp) = λp, with the diffusion Q and the drift F."""

    domain: Domain
    diffusion: Matrix
    drift: Vector
    find: Question


@dataclass(frozen=True, kw_only=True)
class Langevin(Problem):
    """−TΔφ + ∇V·∇φ = λφ: the relaxation rates of dx = −∇V dt + √(2T) dW."""

    domain: Domain
    potential: Coefficient
    temperature: Scalar
    find: Question


@dataclass(frozen=True, kw_only=True)
class Passage(Problem):
    """For dx = F dt + √(2Q) dW, the chance to reach `target` before `avoid`.

    Without `avoid`, the mean time to reach `target`. Both are conditions, such as "r > 1".
    """

    domain: Domain
    diffusion: Matrix
    drift: Vector
    target: str
    avoid: str | None = None


@dataclass(frozen=True, kw_only=True)
class GrossPitaevskii(Problem):
    """The ground state of −Tr(Q D²ψ) + Vψ + gψ³ = λψ with ∫ψ² = 1; g is the interaction."""

    domain: Domain
    diffusion: Matrix
    potential: Coefficient
    interaction: Scalar


@dataclass(frozen=True, kw_only=True)
class Gelfand(Problem):
    """−Δu + Vu = λ f(u), followed in max u. Every solution is found at the λ of `solutions_at`.

    `follow` lists the bifurcations, counted from 1, at which the new branch is taken. A function
    for the `nonlinearity` gets u as one more, last, column.
    """

    domain: Domain
    nonlinearity: Coefficient
    amplitude: Amplitudes
    solutions_at: Sequence[float] = ()
    potential: Coefficient | None = None
    follow: Sequence[int] | None = None


@dataclass(frozen=True, kw_only=True)
class Flow(Problem):
    """The paths of dx = F dt and of dx = F dt + noise dW, and their power spectra."""

    domain: Domain
    drift: Vector
    noise: Scalar
    start: Sequence[float] | None = None
    duration: float | None = None
    time_step: float | None = None
