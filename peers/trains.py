"""A task's expression on a grid with many axes, as a tensor train.

The text is evaluated on objects that keep sums of trains. Sums and products are exact up to a
rounding. Any other function needs an argument of so few axes that its values can be listed.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

ROUNDING, MOST_LISTED = 1e-13, 1_000_000
FUNCTIONS = ("sin", "cos", "tan", "exp", "log", "sqrt", "tanh", "cosh", "sinh", "abs")

# For each axis that it depends on, in order, a core with the indices (left, node, right).
Train = dict[int, Any]


def _truncated(matrix: Any, tolerance: float) -> tuple[Any, Any]:
    left, values, right = np.linalg.svd(matrix, full_matrices=False)
    rank = max(1, np.count_nonzero(values > tolerance * values[0]))
    return left[:, :rank], values[:rank, None] * right[:rank]


def rounded(train: Train, tolerance: float = ROUNDING) -> Train:
    """Oseledets's rounding. Every core but the last ends with a mean square of 1."""
    axes, cores = list(train), list(train.values())
    root = math.sqrt(cores[0].shape[1])
    for at in range(len(cores) - 1, 0, -1):
        q, r = np.linalg.qr(cores[at].reshape(len(cores[at]), -1).T)
        cores[at], cores[at - 1] = (
            root * q.T.reshape(-1, *cores[at].shape[1:]),
            cores[at - 1] @ r.T / root,
        )
    for at in range(len(cores) - 1):
        left, right = _truncated(cores[at].reshape(-1, cores[at].shape[2]), tolerance)
        cores[at] = root * left.reshape(*cores[at].shape[:2], -1)
        cores[at + 1] = np.tensordot(right / root, cores[at + 1], 1)
    return dict(zip(axes, cores, strict=True))


def spread(train: Train, axes: list[int]) -> list[Any]:
    """Its cores on more axes, along which it is constant."""
    cores, rank, nodes = [], 1, next(iter(train.values())).shape[1]
    for axis in axes:
        cores.append(train.get(axis, np.repeat(np.eye(rank)[:, None], nodes, 1)))
        rank = cores[-1].shape[2]
    return cores


def _sum(a: Train, b: Train) -> Train:
    axes, cores = sorted(a | b), []
    for x, y in zip(spread(a, axes), spread(b, axes), strict=True):
        core = np.zeros((len(x) + len(y), x.shape[1], x.shape[2] + y.shape[2]))
        core[: len(x), :, : x.shape[2]], core[len(x) :, :, x.shape[2] :] = x, y
        cores.append(core)
    cores[0] = cores[0].sum(0, keepdims=True)
    cores[-1] = cores[-1].sum(2, keepdims=True)
    return rounded(dict(zip(axes, cores, strict=True)))


def _product(a: Train, b: Train) -> Train:
    axes = sorted(a | b)
    cores = (
        np.einsum("inj,knl->iknjl", x, y).reshape(len(x) * len(y), x.shape[1], -1)
        for x, y in zip(spread(a, axes), spread(b, axes), strict=True)
    )
    return rounded(dict(zip(axes, cores, strict=True)))


class Sum:
    """Terms are added up only when that is needed, and then in pairs, which keeps ranks low."""

    def __init__(self, terms: list[Train]) -> None:
        self.terms = terms

    def train(self) -> Train:
        terms = sorted(self.terms, key=lambda own: (max(own) - min(own), min(own)))
        while len(terms) > 1:
            terms = [*map(_sum, terms[::2], terms[1::2]), *terms[len(terms) // 2 * 2 :]]
        self.terms = terms
        return terms[0]

    def apply(self, function: Callable[[Any], Any]) -> "Sum":
        train, values = self.train(), np.ones((1, 1))
        nodes = next(iter(train.values())).shape[1]
        if nodes ** len(train) > MOST_LISTED:
            raise NotImplementedError("the potential has a function of many axes")
        for core in train.values():
            values = np.tensordot(values, core, 1)
        rest, cores = function(values).reshape(1, -1), {}
        for axis in train:
            left, right = _truncated(rest.reshape(len(rest) * nodes, -1), ROUNDING)
            cores[axis], rest = left.reshape(len(rest), nodes, -1), right
        return Sum([cores]) * float(rest.item())

    def __add__(self, other: "Sum | float") -> "Sum":
        if isinstance(other, Sum):
            return Sum(self.terms + other.terms)
        axis, core = next(iter(self.terms[-1].items()))
        return Sum([*self.terms, {axis: np.full((1, core.shape[1], 1), other)}])

    def __mul__(self, other: "Sum | float") -> "Sum":
        if isinstance(other, Sum):
            return Sum([_product(self.train(), other.train())])
        return Sum([own | {min(own): other * own[min(own)]} for own in self.terms])

    def __pow__(self, power: float) -> "Sum":
        if power < 1 or power != int(power):
            return self.apply(lambda values: values**power)
        return self if power == 1 else self * self ** (power - 1)

    def __neg__(self) -> "Sum":
        return self * -1.0

    def __sub__(self, other: "Sum | float") -> "Sum":
        return self + -other

    def __rsub__(self, other: float) -> "Sum":
        return -self + other

    def __truediv__(self, other: "Sum | float") -> "Sum":
        return self * other**-1

    def __rtruediv__(self, other: float) -> "Sum":
        return self**-1 * other

    __radd__, __rmul__ = __add__, __mul__


def train_of(text: str, nodes: list[Any]) -> Train:
    """The values at the `nodes`, of which each axis has as many."""
    axes = {f"x{axis + 1}": Sum([{axis: own[None, :, None]}]) for axis, own in enumerate(nodes)}
    names = {name: lambda own, name=name: own.apply(getattr(np, name)) for name in FUNCTIONS}
    total: Sum = axes["x1"] * 0.0 + eval(text, {**axes, **names})
    return total.train()
