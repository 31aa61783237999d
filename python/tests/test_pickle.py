"""What is pickled comes back whole, and needs none of the files that it came from."""

import copy
import dataclasses
import multiprocessing
import pickle
import shutil
from pathlib import Path
from types import MappingProxyType

import numpy as np
import pytest
from test_problems import KNOWN, SMALL

import eigenbench as eb

ROOT = Path(__file__).parents[2]
PROBLEMS = {name: problem for name, (problem, _) in KNOWN.items()}
TRAP = eb.Schrodinger(
    domain=eb.Space(1), diffusion=1, potential="k*x^2", find=eb.Lowest(2), constants={"k": 1}
)
X = np.linspace(-1, 1, 5)


def pickled(value):
    return pickle.loads(pickle.dumps(value))


def assert_same(result, original):
    assert result.data == original.data
    assert (repr(result), result._repr_html_()) == (repr(original), original._repr_html_())
    np.testing.assert_array_equal(result.eigenvalues, original.eigenvalues)


def assert_same_modes(result, original):
    points = np.random.default_rng(1).uniform(0.1, 0.3, (5, len(original.data["axes"])))
    assert np.isfinite(original.modes(points)).all()
    np.testing.assert_array_equal(result.modes(points), original.modes(points))


@pytest.mark.parametrize("name", [*PROBLEMS, "helium", "henon-heiles"])
def test_a_result_that_was_never_saved_keeps_its_modes(name):
    result = eb.solve(PROBLEMS.get(name, name), max_steps=20)
    assert_same(pickled(result), result)
    assert_same_modes(pickled(result), result)


def test_a_branch_outlives_its_folder():
    shutil.copytree(ROOT / "tests/fixtures/format-1/finished/disc", "disc")
    disc = eb.load("disc")
    kept = pickle.dumps(disc)
    shutil.rmtree("disc")
    again = pickle.loads(kept)
    assert_same(again, disc)
    for amplitude in disc.branch.amplitudes:
        assert again.solution([0.1, 0.2], amplitude) == disc.solution([0.1, 0.2], amplitude)


def test_a_run_that_failed_or_has_no_modes_is_pickled_too():
    wild = dataclasses.replace(PROBLEMS["ball"], recipe=SMALL | {"steps": 2})
    flow = eb.Flow(domain=eb.Periodic(1, 0, "2*pi"), drift=["2 + sin(x)"], noise=0.1, duration=100)
    failed, without_modes = eb.solve(wild), eb.solve(flow)
    assert not failed.passed
    assert_same(pickled(failed), failed)
    assert_same(pickled(without_modes), without_modes)


def test_a_scan_keeps_its_runs():
    scan = eb.scan(TRAP, "k", [1, 4])
    again = pickled(scan)
    assert (repr(again), again._repr_html_()) == (repr(scan), scan._repr_html_())
    np.testing.assert_array_equal(again.eigenvalues, scan.eigenvalues)
    assert_same_modes(again.results[1], scan.results[1])


@pytest.mark.parametrize("protocol", range(pickle.HIGHEST_PROTOCOL + 1))
def test_every_protocol_and_a_deep_copy_will_do(protocol):
    result = eb.solve(TRAP)
    assert_same_modes(pickle.loads(pickle.dumps(result, protocol)), result)
    assert_same_modes(copy.deepcopy(result), result)


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_values_and_errors_pass_to_and_from_a_worker(method):
    result = eb.solve(TRAP)
    with multiprocessing.get_context(method).Pool(1) as pool:

        def in_the_worker(function, *arguments):
            return pool.apply_async(function, arguments).get(timeout=60)

        assert_same_modes(in_the_worker(eb.solve, TRAP), result)
        np.testing.assert_array_equal(in_the_worker(result.modes, X), result.modes(X))
        assert in_the_worker(eb.scan, TRAP, "k", [1, 4]).converged.all()
        np.testing.assert_array_equal(in_the_worker(eb.task(TRAP).potential, X), X**2)
        with pytest.raises(eb.Error, match="stepanov"):
            in_the_worker(eb.solve, "stepanof")


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_problem_keeps_its_text(name):
    assert pickled(PROBLEMS[name]).to_ron() == PROBLEMS[name].to_ron()


@pytest.mark.parametrize(
    "terms",
    [lambda: (term for term in [((1, 1), 2.0)]), {(1, 1): 2.0}.items],
    ids=["generator", "view"],
)
def test_a_problem_keeps_what_it_was_given_in_passing(terms):
    tables = MappingProxyType({"k": eb.Polynomial(terms())})
    problem = dataclasses.replace(TRAP, constants=None, tables=tables)
    assert "Polynomial([([1, 1], 2.0)])" in problem.to_ron()
    assert pickled(problem).to_ron() == problem.to_ron()


def score_of_a_guess(task):
    """Everything in the result but the time at which it was made."""
    if task.find["kind"] == "branch":
        score = task.score(branch=[(amplitude, 2.0) for amplitude in task.find["amplitudes"]])
    elif task.find["kind"] == "flow":
        score = task.score(modes=task.points)
    else:
        score = task.score(1.0, np.ones(len(task.points)))
    assert_same(pickled(score), score)
    return score.data | {"finished_at": None}


@pytest.mark.parametrize(
    ("name", "profile"),
    [
        ("annealing", "quick"),
        ("gelfand-3d", "quick"),
        ("gelfand-3d", "full"),
        ("stepanov-flow", "quick"),
        ("helium", "full"),
    ],
)
def test_a_task_scores_as_before(name, profile):
    task = eb.task(name, profile=profile)
    again = pickled(task)
    assert again.problem == task.problem
    np.testing.assert_array_equal(again.points, task.points)
    assert score_of_a_guess(again) == score_of_a_guess(task)


def test_a_task_outlives_its_suite_and_table():
    Path("bond.csv").write_text("".join(f"{x},{x * x}\n" for x in range(-6, 7)))
    tables = {"bond": eb.Curve("bond.csv")}
    problem = dataclasses.replace(
        TRAP, domain=eb.Box(1, -6, 6), potential="k*bond(x)", tables=tables, expect=[2, 6]
    )
    Path("trap.ron").write_text(problem.to_ron())
    kept = pickle.dumps(eb.task("trap.ron", set={"k": 4}))
    Path("trap.ron").unlink()
    Path("bond.csv").unlink()
    task = pickle.loads(kept)
    np.testing.assert_allclose(task.potential(X), 4 * X**2, atol=1e-12)
    assert [task.score(values).passed for values in ([2, 6], [1, 3])] == [True, False]


def test_a_task_outlives_its_baseline():
    suite = next(ROOT.glob("suites/**/box-5d.ron")).read_text("utf-8")
    Path("cube.ron").write_text(suite.replace('"box-5d"', '"cube"'), "utf-8")
    Path("baselines").mkdir()
    shutil.copy(ROOT / "baselines/box-5d.ron", "baselines/cube.ron")
    task = eb.task("cube.ron")
    kept = pickle.dumps(task)
    shutil.rmtree("baselines")
    assert score_of_a_guess(pickle.loads(kept)) == score_of_a_guess(task)


def test_an_error_keeps_its_class_and_message():
    error = pickled(eb.Error("wrong"))
    assert (type(error), error.args) == (eb.Error, ("wrong",))
