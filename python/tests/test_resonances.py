"""The leading spectrum of a diffusion, and what follows from it."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest

import eigenbench as eb

# Both are dx = −2x dt + dW, whose variance is 1/4.
WELLS = [
    (eb.Kolmogorov, {"diffusion": 0.5, "drift": ["-2*x"]}, -2),
    (eb.Langevin, {"temperature": 0.5, "potential": "x^2"}, 2),
]


@pytest.mark.parametrize(("equation", "fields", "rate"), WELLS)
def test_a_well_has_its_correlation_power_spectrum_and_density(equation, fields, rate):
    problem = equation(domain=eb.Space(1), find=eb.Leading(2), observables={"f": "x + 3"}, **fields)
    result = pickle.loads(pickle.dumps(eb.solve(problem)))
    assert result.passed and result.method == "projection"
    assert result.eigenvalues == pytest.approx([0, rate], abs=1e-3)

    f, at = result.observables["f"], np.array([0, 0.3, -1])
    assert f.mean == pytest.approx(3, abs=1e-4) and abs(f.left_out) < 1e-3
    assert f.correlation(at) == pytest.approx(np.exp(-2 * abs(at)) / 4, abs=1e-4)
    assert f.power(at) == pytest.approx(1 / (4 + at**2), abs=1e-4)
    density = np.exp(-2 * at**2) * np.sqrt(2 / np.pi)
    assert result.adjoint_modes(at)[:, 0] == pytest.approx(density, abs=5e-3)


def test_a_passage_has_values_and_errors():
    line = {"domain": eb.Space(1), "diffusion": 0.5, "drift": [1], "target": "x > 1"}
    result = pickle.loads(pickle.dumps(eb.solve(eb.Passage(**line))))
    times, errors = result.passage([0, -2, 3, -1e4])
    assert result.passed and result.method == "collocation" and len(result.eigenvalues) == 0
    assert times[:3] == pytest.approx([1, 3, 0], abs=1e-4) and errors[:3].max() < 1e-2
    assert np.isnan(times[3])
    with pytest.raises(ValueError, match="passage"):
        result.modes([0])

    chances, _ = eb.solve(eb.Passage(**line, avoid="x < 0")).passage([0.5])
    assert chances == pytest.approx((1 - np.exp(-1)) / (1 - np.exp(-2)), abs=1e-4)


def test_the_notebook_runs():
    notebook = json.loads((Path(__file__).parents[2] / "examples/resonances.ipynb").read_text())
    names = {}
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    well, escape = names["well"], names["escape"]
    assert well.passed and escape.passed and "<table>" in well._repr_html_()
    assert [own.weight for own in well.metastable_sets] == pytest.approx([0.5, 0.5], abs=0.02)
    # Two methods that share nothing but the problem.
    assert names["time"] == pytest.approx(well.metastable_sets[0].lifetime, rel=0.05)
