"""Every equation, domain and question, built in Python and held to a known answer."""

import math

import numpy as np
import pytest

import eigenbench as eb

PI = math.pi
RING = eb.Periodic(1, 0, "2*pi")
SMALL = {"width": 12, "depth": 2, "batch": 192, "steps": 900, "validation": 8192}


def free(domain, find, **more):
    return eb.Schrodinger(domain=domain, diffusion=1, potential=0, find=find, **more)


KNOWN = {
    "box": (free(eb.Box(2, 0, np.array([1.0, 2.0])), eb.Index(2)), [2 * PI**2]),
    "ball": (free(eb.Ball(3, radius=2), eb.Lowest(1), recipe=SMALL), [PI**2 / 4]),
    "shape": (free(eb.Shape(2, -1, 1, "r < 1"), eb.Lowest(1), recipe=SMALL), [5.783186]),
    "faces": (
        eb.SturmLiouville(
            domain=eb.Axes([eb.Axis(0, 1, lower="neumann", upper=eb.Robin(1), name="s")]),
            stiffness=1,
            weight="1 + 0*s",
            find=eb.Lowest(1),
        ),
        [0.8603336**2],
    ),
    "half-line": (
        eb.Schrodinger(
            domain=eb.Axes([eb.Axis(0, np.inf)]), diffusion=0.5, potential="-1/x", find=eb.Lowest(2)
        ),
        [-1 / 2, -1 / 8],
    ),
    "tables": (
        eb.Schrodinger(
            domain=eb.Box(2, -6, 6),
            diffusion=eb.Diagonal([1, 4 / 9]),
            potential="bond(x) + rest",
            tables={
                "bond": eb.Curve([(x, x**2) for x in np.linspace(-6, 6, 9)]),
                "rest": eb.Polynomial([([2, 2], 1.0)]),
            },
            find=eb.Lowest(1),
        ),
        [5 / 3],
    ),
    "complex": (
        eb.Kolmogorov(domain=RING, diffusion=0.5, drift=[2], reaction=1j, find=eb.Near(-0.4 + 3j)),
        [-0.5 + 3j],
    ),
    "rates": (
        eb.Langevin(domain=eb.Space(1), potential="x^2", temperature=1, find=eb.Lowest(3)),
        [0, 2, 4],
    ),
    "condensate": (
        eb.GrossPitaevskii(domain=RING, diffusion=1, potential=0, interaction="2*pi", recipe=SMALL),
        [1],
    ),
}


@pytest.mark.parametrize("name", KNOWN)
def test_known_eigenvalues(name):
    problem, exact = KNOWN[name]
    result = eb.solve(problem)
    assert result.status == "converged", result
    np.testing.assert_allclose(result.eigenvalues, exact, rtol=1e-3, atol=1e-4)
    assert result.eigenvalues.dtype == complex
    assert result.error_bars.shape == (len(exact),) and (result.error_bars < 0.05).all()


def test_a_stationary_density_is_normalised():
    walker = eb.FokkerPlanck(
        domain=eb.Space(1), diffusion=1, drift=eb.Each("-x[i]"), find=eb.Stationary()
    )
    x = np.linspace(-2, 2, 9)
    density = eb.solve(walker).modes(x)[:, 0]
    np.testing.assert_allclose(density, np.exp(-(x**2) / 2) / math.sqrt(2 * PI), atol=1e-3)


def test_modes_keep_the_shape_of_their_points():
    modes = eb.solve(free(eb.Box(2, 0, 1), eb.Lowest(3))).modes
    points = np.asfortranarray([[0.5, 0.5], [0.25, 0.5], [2.0, 0.5]], dtype=np.float32)
    np.testing.assert_allclose(modes(points)[:, 0].real, [2, math.sqrt(2), np.nan], atol=1e-5)
    assert (modes([0.5, 0.5]).shape, modes(np.empty((0, 2))).shape) == ((1, 3), (0, 3))
    with pytest.raises(eb.Error, match=r"shape \(n, 2\)"):
        modes(points.T)


def test_a_branch_with_its_fold_and_solutions():
    disc = eb.Gelfand(
        domain=eb.Ball(2),
        nonlinearity="exp(u)",
        amplitude=eb.Amplitudes(0.5, 1.7, at=[1.0]),
        recipe={"width": 10, "depth": 2, "batch": 512, "validation": 1024},
    )
    result = eb.solve(disc)
    np.testing.assert_allclose(result.folds.lambdas, [2], rtol=1e-4)
    np.testing.assert_allclose(result.solution([[0, 0], [1, 0]], 1.0), [1, 0], atol=1e-4)
    assert result.branch.amplitudes[-1] == 1.7


def test_a_scan_follows_a_constant():
    well = eb.Schrodinger(
        domain=eb.Space(1), diffusion=1, potential="k*x^2", find=eb.Lowest(2), constants={"k": 1}
    )
    scan = eb.scan(well, "k", [1, 4, 9])
    np.testing.assert_allclose(scan.eigenvalues, np.outer([1, 2, 3], [1, 3]), rtol=1e-4)
    assert scan.converged.all() and "<img" in scan._repr_html_()
    assert eb.solve(well, set={"k": np.float64(4)}).eigenvalues[0] == pytest.approx(2, rel=1e-4)


def test_the_other_forms_reach_the_task_as_written():
    explored = eb.Kolmogorov(
        domain=RING,
        diffusion="eps",
        drift=[1],
        find=eb.Explore(4, re=(-1, 0), im=(0, 2)),
        constants={"eps": 0.5},
        anneal=eb.Anneal("eps", 0.1),
        recipe={"sampler": "Uniform"},
    )
    task = eb.task(explored)
    assert task.find == {"kind": "explore", "count": 4, "re": [-1, 0], "im": [0, 2]}
    assert task.diffusion([0.0]).item() == 0.1
    holed = eb.task(free(eb.Ball(2, holes=[eb.Hole([0.5, 0], 0.25)]), eb.Lowest(1)))
    assert np.linalg.norm(holed.points - [0.5, 0], axis=1).min() >= 0.25
    flow = eb.Flow(domain=eb.Periodic(2, 0, "2*pi"), drift=[1, "sin(x)"], noise=0.1)
    assert eb.task(flow).find["kind"] == "flow"
