"""Coefficients as NumPy evaluates them, and scoring."""

import dataclasses
import math

import numpy as np
import pytest

import eigenbench as eb

X = np.linspace(0.1, 0.9, 7)
KNOTS = np.linspace(0, 1, 6)
ERF = np.vectorize(math.erf)
SAME_NAME = [
    "sin",
    "cos",
    "tan",
    "sinh",
    "cosh",
    "tanh",
    "exp",
    "log",
    "log2",
    "log10",
    "sqrt",
    "cbrt",
    "abs",
    "sign",
    "floor",
    "ceil",
]
EXPRESSIONS = {
    "-x^2 - (-x)^3 + 2^x^2 + (x^2)^x": -(X**2) + X**3 + 2 ** (X**2) + (X**2) ** X,
    "1 - (x - 2) - x/(2*x)/(x/3) + x^-2 - -1e-3": 3 - X - 1.5 / X + X**-2 + 1e-3,
    "-(x < 0.5) + (x <= 0.2) + (x < 0.7)": -1.0 * (X < 0.5) + (X <= 0.2) + (X < 0.7),
    "if(x > 0.4 and not (x > 0.8) or x < 0.2, 1, x)": np.where(
        (X > 0.4) & (X <= 0.8) | (X < 0.2), 1, X
    ),
    "if(x > 0.6, sqrt(x - 0.6), 0)": np.sqrt(np.maximum(X - 0.6, 0)),
    "asin(x) + 2*acos(x) + atan(x)": np.arcsin(X) + 2 * np.arccos(X) + np.arctan(X),
    "asinh(x) + acosh(1 + x) + atanh(x/2)": np.arcsinh(X) + np.arccosh(1 + X) + np.arctanh(X / 2),
    "atan2(x, 2) + hypot(x, 1)/sech(x)": np.arctan2(X, 2) + np.hypot(X, 1) * np.cosh(X),
    "min(x, 0.5) - 2*max(x, 0.3)": np.minimum(X, 0.5) - 2 * np.maximum(X, 0.3),
    "2*erf(20*x - 9)": 2 * ERF(20 * X - 9),
    "2*cubic(x)": 2 * (X**3 - X),
    "sum(k, 1, 5000, sin(k*x)/k^2)": sum(np.sin(k * X) / k**2 for k in range(1, 5001)),
    **{f"{name}(x)": getattr(np, name)(X) for name in SAME_NAME},
}


def on_a_rod(potential, **more):
    return eb.Schrodinger(
        domain=eb.Box(1, 0, 1), diffusion=1, potential=potential, find=eb.Lowest(1), **more
    )


@pytest.mark.parametrize("expression", EXPRESSIONS)
def test_an_expression_keeps_its_meaning(expression):
    tables = {"cubic": eb.Curve(np.column_stack([KNOTS, KNOTS**3 - KNOTS]))}
    task = eb.task(on_a_rod(expression, tables=tables))
    np.testing.assert_allclose(task.potential(X), EXPRESSIONS[expression], atol=1e-13)


def test_definitions_that_double_do_not_double_the_text():
    define = {"d0": "x"} | {f"d{k}": f"sin(d{k - 1}) + cos(d{k - 1})" for k in range(1, 25)}
    task = eb.task(on_a_rod("d24", define=define))
    exact = X
    for _ in range(24):
        exact = np.sin(exact) + np.cos(exact)
    np.testing.assert_allclose(task.potential(X), exact)
    assert len(task.problem["coefficients"]["potential"]) < 5000


def test_coefficients_have_one_shape_each():
    task = eb.task("stepanov")
    x = task.points[:5]
    assert task.drift(x)[:, 5] == pytest.approx(20**0.5 * (1 - np.cos(x[:, 0] - x[:, 5])))
    np.testing.assert_array_equal(task.diffusion(x), [0.1 * np.eye(10)] * 5)
    assert task.reaction(x).shape == (5,) and not hasattr(task, "potential")
    assert eb.task("gelfand-3d").nonlinearity([[0, 0, 0]], [1.0]) == pytest.approx(math.e)
    lossy = dataclasses.replace(on_a_rod(eb.Complex("x", "2*x")), find=eb.Near(10))
    assert eb.task(lossy).potential([0.5]) == 0.5 + 1j


def test_modes_are_scored_in_any_order_and_noise_fails():
    task = eb.task("box-5d")
    waves = np.ones((6, 5)) + np.eye(6, 5)
    modes = np.sin(np.pi * task.points[:, None, :] * waves).prod(axis=2)
    eigenvalues = np.pi**2 * (waves**2).sum(axis=1)
    assert task.score(eigenvalues, 3j * modes, solver="exact", out="exact").passed
    assert eb.load("exact/box-5d").data["solver"] == "exact"
    noise = 1 + 0.01 * np.random.default_rng(1).normal(size=modes.shape)
    assert not task.score(eigenvalues, noise * modes).passed
    assert "NaN" in task.score(eigenvalues * np.nan, modes).notes[0]
    assert "too few rows" in task.score(eigenvalues, modes[1:]).notes[0]


def test_eigenvalues_alone_pass_in_part_and_say_so():
    result = eb.task("box-5d").score(np.pi**2 * np.array([5, 8, 8, 8, 8, 8]))
    with pytest.warns(UserWarning, match="partial"):
        assert result.passed is True
    assert result.partial


def test_an_answer_holds_for_its_own_instance_alone():
    own, other = (eb.task("hlz-schrodinger", instance=number) for number in (1, 2))
    solved = eb.solve("hlz-schrodinger", instance=1)
    scored = own.score(solved.eigenvalues, solved.modes(own.points))
    assert scored.passed and not scored.partial and scored.marks == [True]
    assert not other.score(solved.eigenvalues, solved.modes(other.points)).passed


def test_a_problem_is_scored_by_its_expected_values():
    task = eb.task(on_a_rod(0, expect=["pi^2"], tolerance=1e-6))
    assert [task.score(value).passed for value in (9.869604, 9.8697)] == [True, False]


def test_a_branch_is_scored_by_its_amplitudes():
    task = eb.task("gelfand-3d")
    flat = [(amplitude, 2.0) for amplitude in task.find["amplitudes"]]
    result = task.score(branch=flat)
    assert not result.passed and len(result.branch) == len(flat)


def test_a_flow_is_scored_by_the_ends_of_its_paths():
    task, steps = eb.task("stepanov-flow"), 4000
    x, step = task.points, task.find["time"] / steps
    for _ in range(steps):
        x = x + step * task.drift(x + step / 2 * task.drift(x))
    assert task.score(modes=x).passed
    assert not task.score(modes=1.01 * x).passed
