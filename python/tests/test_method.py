"""A result names its method, and a recipe may demand one."""

import dataclasses
import pickle
from pathlib import Path

import pytest
from test_problems import PI, SMALL, free

import eigenbench as eb

ROD = free(eb.Box(1, 0, 1), eb.Lowest(1), expect=["pi^2"])


@pytest.mark.parametrize(
    ("recipe", "method"),
    [
        (None, "spectral"),
        ({"method": "Spectral"}, "spectral"),
        ({"method": "Network", **SMALL}, "network"),
    ],
)
def test_a_result_names_the_method_that_ran(recipe, method):
    result = eb.solve(dataclasses.replace(ROD, recipe=recipe), out="out")
    assert result.passed and result.method == method
    assert eb.load("out/problem").method == pickle.loads(pickle.dumps(result)).method == method


def test_a_method_that_does_not_apply_is_refused():
    with pytest.raises(eb.Error, match="spectral"):
        eb.solve(free(eb.Shape(2, -1, 1, "r < 1"), eb.Lowest(1), recipe={"method": "Spectral"}))


def test_an_entry_and_an_earlier_release_s_run_have_no_method():
    assert eb.task(ROD).score(PI**2).method is None
    assert (
        eb.load(Path(__file__).parents[2] / "tests/fixtures/format-1/finished/wave").method is None
    )


def test_a_result_has_its_second_opinion():
    result = eb.solve(ROD)
    assert result.confirmed and [own.finding for own in result.evidence] == ["confirms"]
    entry = eb.task(ROD).score(PI**2)
    assert not entry.confirmed and entry.evidence == []
