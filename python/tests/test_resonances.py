"""The leading spectrum of a diffusion, and what follows from it."""

import pickle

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
