"""Errors, Ctrl-C, threads, display, the command and the examples."""

import dataclasses
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import eigenbench as eb

COMMAND = Path(sys.executable).with_name("eigenbench")
EXAMPLES = sorted((Path(__file__).parents[2] / "examples").glob("*.py"))


def rod(potential, **more):
    return eb.Schrodinger(
        domain=eb.Box(1, 0, 1), diffusion=1, potential=potential, find=eb.Lowest(1), **more
    )


def command(*arguments):
    return subprocess.run([COMMAND, *arguments], capture_output=True, text=True)


def test_an_error_has_the_words_of_the_command_line():
    Path("rod.ron").write_text(rod("sinn(x)").to_ron())
    with pytest.raises(eb.Error) as from_file:
        eb.solve(Path("rod.ron"))
    assert command("run", "rod.ron").stderr == f"error: {from_file.value}\n"
    with pytest.raises(eb.Error) as built:
        eb.solve(rod("sinn(x)"))
    assert str(from_file.value) == f"rod.ron:1: {built.value}"


@pytest.mark.parametrize(
    ("call", "kind", "cause"),
    [
        (lambda: eb.solve("stepanof"), eb.Error, "stepanov"),
        (lambda: eb.solve(rod(0), profile="fast"), eb.Error, "quick, full"),
        (lambda: eb.solve(rod(0), seeds=2), TypeError, "no option is named 'seeds'"),
        (lambda: eb.solve(rod(0), seed=-1), eb.Error, "-1"),
        (lambda: eb.solve(rod(float("nan"))), eb.Error, "NaN"),
        (lambda: eb.solve(rod(object())), TypeError, "expression as text"),
        (lambda: eb.solve(rod(0, recipe={"widht": 3})), eb.Error, "width"),
        (lambda: eb.Lowest(2.5), TypeError, "whole number"),
        (lambda: dataclasses.replace(rod(0), find=3), TypeError, "one of Lowest"),
        (lambda: eb.scan(rod(0), "k", []), eb.Error, "finite values"),
    ],
)
def test_bad_input_names_its_cause(call, kind, cause):
    with pytest.raises(kind, match=cause):
        call()


def test_a_result_displays_its_table_and_figure_and_keeps_a_name_as_text():
    result = eb.solve(rod(0, name='<b>"a" & b'), out="out")
    page = result._repr_html_()
    assert "<td>9.8696" in page and "image/svg+xml" in page and "&lt;b&gt;" in page
    assert repr(eb.load('out/<b>"a" & b')) == repr(result)


def test_other_threads_go_on_and_progress_shows(capsys):
    ticks, done = [], threading.Event()

    def tick():
        while not done.wait(0.01):
            ticks.append(None)

    thread = threading.Thread(target=tick)
    thread.start()
    result = eb.solve("stepanov", max_steps=600, progress=True)
    done.set()
    thread.join()
    assert result.status == "stopped" and len(ticks) > 5
    assert "residual" in capsys.readouterr().err


def test_ctrl_c_stops_a_run_and_leaves_a_checkpoint():
    script = "import eigenbench as eb; eb.solve('stepanov', out='out', progress=True)"
    hears = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); "
    with subprocess.Popen([sys.executable, "-c", hears + script], stderr=subprocess.PIPE) as run:
        shown = b""
        while b"residual" not in shown and run.poll() is None:
            shown += run.stderr.read1()
        run.send_signal(signal.SIGINT)
        assert b"KeyboardInterrupt" in run.stderr.read()
    assert eb.load("out/stepanov").status == "stopped"
    assert Path("out/stepanov/checkpoint.bin").exists()


def test_the_command_can_start_itself_for_a_sweep():
    assert command("--version").stdout == f"eigenbench {eb.__version__}\n"
    assert command("sweep", "box-5d", "--seeds", "1-2", "--out", "sweep").returncode == 0
    assert command("run", "nothing").returncode == 2


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_an_example_runs(example):
    subprocess.run([sys.executable, example], check=True)


def test_the_grid_peer_passes_through_score():
    peers = Path(__file__).parents[2] / "peers"
    entry = [sys.executable, "-B", peers / "scipy_grid.py"]
    scored = command("score", peers / "problems/ladder-6d.ron", "--", *entry)
    assert "pass (SciPy grid" in scored.stdout


def test_the_manual_runs():
    page = (Path(__file__).parents[2] / "docs/python.md").read_text("utf-8")
    names = {}
    for block in page.split("```python\n")[1:]:
        exec(block.split("```")[0], names)
    assert names["result"].passed and names["disc"].passed and names["scan"].converged.all()
