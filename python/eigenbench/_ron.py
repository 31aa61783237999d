"""Python values in the syntax of a suite file, so that one reader checks both."""

import dataclasses
import math
import numbers
import os
from collections.abc import Iterable, Iterator, Mapping, MappingView
from types import MappingProxyType

import numpy as np

WHOLE_NUMBERS = ("dim", "count", "index")


def _lasting(given: object) -> object:
    """An iterator can be read only once, and neither it nor a view of a dict can be pickled."""
    if isinstance(given, Iterator | MappingView) and isinstance(given, Iterable):
        return list(given)
    return dict(given) if isinstance(given, MappingProxyType) else given


class Form:
    """Something that a suite file can state. A dataclass is written by its name and fields."""

    def __post_init__(self) -> None:
        for field in WHOLE_NUMBERS:
            if not isinstance(given := getattr(self, field, 0), numbers.Integral):
                raise TypeError(f"{field} must be a whole number, not {given!r}")
        self._keep_fields()

    def _keep_fields(self) -> None:
        for field, given in vars(self).items():
            object.__setattr__(self, field, _lasting(given))

    def to_ron(self) -> str:
        """This, as a suite file writes it."""
        return type(self).__name__ + struct(own_fields(self))


@dataclasses.dataclass(frozen=True)
class Verbatim(Form):
    """Text that is in that syntax already."""

    text: str

    def to_ron(self) -> str:
        return self.text


def own_fields(form: Form) -> dict[str, object]:
    """A trailing underscore keeps a name such as `from` apart from Python's keyword."""
    assert dataclasses.is_dataclass(form)
    return {field.name.rstrip("_"): getattr(form, field.name) for field in dataclasses.fields(form)}


def struct(fields: Mapping[str, object]) -> str:
    """Named fields in brackets. Those that are None are left to their defaults."""
    given = (f"{name}: {value(field)}" for name, field in fields.items() if field is not None)
    return f"({', '.join(given)})"


def row(*entries: object) -> Verbatim:
    """Unnamed fields in brackets."""
    return Verbatim(f"({', '.join(map(value, entries))})")


def number(real: float) -> str:
    if math.isnan(real):
        return "NaN"
    return repr(real) if math.isfinite(real) else f'"{real}"'


def value(given: object) -> str:
    if isinstance(given, np.ndarray | np.generic):
        given = given.tolist()
    match given:
        case Form():
            return given.to_ron()
        case bool():
            return str(given).lower()
        case str():
            return '"' + given.replace("\\", "\\\\").replace('"', '\\"') + '"'
        case os.PathLike():
            return value(os.fspath(given))
        case numbers.Integral():
            return str(int(given))
        case numbers.Real():
            return number(float(given))
        case complex():
            return "Complex" + struct({"re": given.real, "im": given.imag})
        case Mapping():
            return "{" + ", ".join(f"{value(k)}: {value(v)}" for k, v in given.items()) + "}"
        case Iterable():
            return f"[{', '.join(map(value, given))}]"
    if callable(given):
        raise TypeError(
            "a function can be a coefficient in `solve` and `scan`. A domain, a constant, a task "
            'and the text of a problem need a number, or an expression such as "x^2/2"'
        )
    raise TypeError(
        f"a {type(given).__name__} cannot be part of a problem. "
        'Give a number, or an expression as text, such as "x^2/2"'
    )


def settings(given: object) -> Verbatim:
    """A recipe, in which text stands for a choice such as `Uniform`, and a dict for a group."""
    match given:
        case str():
            return Verbatim(given)
        case Mapping():
            return Verbatim(struct({name: settings(entry) for name, entry in given.items()}))
        case tuple():
            return row(*map(settings, given))
        case list():
            return Verbatim(value([settings(entry) for entry in given]))
    return Verbatim(value(given))
