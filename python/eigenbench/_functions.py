"""Python functions as coefficients. A problem's text names each, and the solver calls it."""

import contextlib
import dataclasses
import sys
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _native
from .coefficients import Complex, Diagonal
from .domains import Axes, Axis, Domain
from .equations import Problem

Callback: TypeAlias = Callable[[bytes, int], bytes]
"""From the bytes of some points and their width, to the bytes of one value for each."""

VECTORS = ("drift", "vector_potential")


def _dim(domain: Domain) -> int:
    if isinstance(domain, Axes):
        return 1 if isinstance(domain.axes, Axis) else len(domain.axes)
    return domain.dim


def _in_double_precision() -> contextlib.AbstractContextManager[object]:
    """JAX works in 32 bits unless it is told, which would leave nothing of a second difference."""
    if (jax := sys.modules.get("jax")) is None:
        return contextlib.nullcontext()
    switch = getattr(jax, "enable_x64", None) or jax.experimental.enable_x64
    manager: contextlib.AbstractContextManager[object] = switch(True)
    return manager


class _Function:
    """A user's function of `width` columns, whose value at a point has this `shape`."""

    def __init__(
        self, name: str, function: Callable[[Any], Any], width: int, shape: tuple[int, ...]
    ) -> None:
        self.name, self.function, self.width, self.shape = name, function, width, shape
        self.wants_tensors = False
        # The solver asks for the entries of a vector one after another, at the same points.
        self.last: tuple[bytes, NDArray[np.float64]] | None = None

    def _call(self, points: NDArray[np.float64]) -> Any:
        torch = sys.modules.get("torch")
        if torch is None:
            return self.function(points)
        if not self.wants_tensors:
            try:
                values = self.function(points)
            except (TypeError, AttributeError):
                # That is how PyTorch's functions refuse an array.
                self.wants_tensors = True
        if self.wants_tensors:
            values = self.function(torch.from_numpy(points))
        return values.detach().cpu() if torch.is_tensor(values) else values

    def _values(self, packed: bytes, width: int) -> NDArray[np.float64]:
        points = np.frombuffer(packed).reshape(-1, width)[:, : self.width].copy()
        # The solver also tries poles and far places, and judges what it finds there itself.
        with np.errstate(all="ignore"), _in_double_precision():
            values = np.asarray(self._call(points))
        wanted = (len(points), *self.shape)
        if values.shape not in (wanted, (*wanted, 1)) or values.dtype.kind not in "biuf":
            raise _native.Error(
                f"the function for `{self.name}` must give real numbers of the shape {wanted} for "
                f"points of the shape {points.shape}, but gave {values.dtype} of the shape "
                f"{values.shape}. The first point was {points[0].tolist()}"
            )
        return values.astype(np.float64).reshape(len(points), -1)

    def entry(self, number: int) -> Callback:
        def callback(packed: bytes, width: int) -> bytes:
            last = self.last
            if last is None or last[0] != packed:
                last = self.last = (packed, self._values(packed, width))
            return last[1][:, number].tobytes()

        return callback


class _Namer:
    def __init__(self, dim: int) -> None:
        self.dim = dim
        self.callbacks: dict[str, Callback] = {}

    def _name(self, field: str, callback: Callback) -> str:
        number = sum(name.startswith(field + "_") for name in self.callbacks)
        name = f"{field}_function" + (f"_{number + 1}" if number else "")
        self.callbacks[name] = callback
        return name

    def named(self, field: str, given: object, is_vector: bool = False) -> object:
        """What was given for a field, with a name in the place of each function."""
        if callable(given):
            width = self.dim + (field == "nonlinearity")
            function = _Function(field, given, width, (self.dim,) if is_vector else ())
            if is_vector:
                return [self._name(field, function.entry(axis)) for axis in range(self.dim)]
            return self._name(field, function.entry(0))
        match given:
            case Complex() | Diagonal():
                parts: dict[str, Any] = {k: self.named(field, v) for k, v in vars(given).items()}
                return dataclasses.replace(given, **parts)
            case Mapping():
                return {key: self.named(field, entry) for key, entry in given.items()}
            case list() | tuple():
                return [self.named(field, entry) for entry in given]
        return given


def named(problem: Problem) -> tuple[Problem, dict[str, Callback]]:
    """The problem with a name in the place of each function, and what each name stands for."""
    domain = getattr(problem, "domain", None)
    if domain is None:
        return problem, {}
    namer = _Namer(_dim(domain))
    fields: dict[str, Any] = {
        field: namer.named(field, given, field in VECTORS)
        for field, given in vars(problem).items()
        if field not in ("recipe", "constants")
    }
    return (dataclasses.replace(problem, **fields) if namer.callbacks else problem), namer.callbacks
