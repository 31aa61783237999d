"""Python functions as coefficients, and what a physicist takes away from a result."""

import subprocess
import sys
import traceback
from pathlib import Path

import numpy as np
import pytest

import eigenbench as eb


def well(potential, **more):
    return eb.Schrodinger(
        domain=eb.Space(2), diffusion=1, potential=potential, find=eb.Lowest(1), **more
    )


def trap(x):
    """Its frequencies are 1 and 2."""
    return (x @ [0.6, 0.8]) ** 2 + 4 * (x @ [0.8, -0.6]) ** 2


def test_a_function_is_solved_and_its_saved_run_needs_it_no_more():
    result = eb.solve(well(trap), out="out")
    assert result.status == "converged"
    assert result.eigenvalues == pytest.approx([3], rel=1e-3)
    assert not result.confirmed
    assert any("expression" in own.detail for own in result.evidence)

    points = [[0.0, 0.0], [0.5, -0.2]]
    assert np.array_equal(eb.load("out/problem").modes(points), result.modes(points))
    subprocess.run([Path(sys.executable).with_name("eigenbench"), "report", "out"], check=True)


def test_a_drift_is_one_function_for_all_axes():
    problem = eb.Kolmogorov(
        domain=eb.Space(2), diffusion=1, drift=lambda x: x @ [[-1, 2], [-2, -1]], find=eb.Leading(3)
    )
    assert sorted(eb.solve(problem).eigenvalues, key=np.imag) == pytest.approx(
        [-1 - 2j, 0, -1 + 2j], abs=2e-3
    )


def test_an_exception_reaches_the_caller_with_its_traceback():
    def broken(x):
        raise KeyError("no force field")

    with pytest.raises(KeyError, match="no force field") as caught:
        eb.solve(well(broken))
    assert "broken" in [frame.name for frame in traceback.extract_tb(caught.tb)]


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda x: x, r"shape .* The first point was \["),
        (lambda x: 1j * trap(x), "real numbers"),
        (lambda x: np.where(x[:, 0] > 0.5, np.nan, trap(x)), r"potential: .*NaN.* at x = \(\d"),
    ],
)
def test_a_wrong_value_is_refused_with_the_point(function, cause):
    with pytest.raises(eb.Error, match=cause):
        eb.solve(well(function))


def test_a_scan_along_a_bloch_phase_gives_the_free_bands():
    ring = eb.Axes([eb.Axis(0, 1, ends=eb.Bloch("k"))])
    problem = eb.Schrodinger(
        domain=ring, diffusion=1, potential=0, find=eb.Lowest(2), constants={"k": 0}
    )
    phases = np.array([0.5, 2.0])
    bands = np.column_stack([phases**2, (2 * np.pi - phases) ** 2])
    assert eb.scan(problem, "k", phases).eigenvalues == pytest.approx(bands, rel=1e-3)


def test_a_dipole_has_its_matrix():
    problem = eb.Schrodinger(
        domain=eb.Space(1),
        diffusion=0.5,
        potential="x^2/2",
        find=eb.Lowest(2),
        observables={"dipole": "x"},
    )
    dipole = eb.solve(problem).observables["dipole"]
    exact = np.sqrt([[0, 0.5], [0.5, 0]])
    assert (np.abs(np.abs(dipole.matrix) - exact) <= dipole.matrix_error).all()
    assert dipole.matrix_error.max() < 0.01


def test_a_branch_has_its_stability():
    rod = eb.Gelfand(
        domain=eb.Axes([eb.Axis(0, 1, ends="Neumann")]),
        potential=10,
        nonlinearity=lambda x: 10 * np.exp(x[:, -1]),
        amplitude=eb.Amplitudes(0.5, 2.5),
    )
    result = eb.solve(rod)
    assert set(result.branch.unstable) == {0, 1, 2}
    (bifurcation,) = result.bifurcations
    assert bifurcation.amplitude == pytest.approx(1 + np.pi**2 / 10, rel=1e-3)
