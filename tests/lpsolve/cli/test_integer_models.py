import shutil
import signal
from pathlib import Path

import numpy as np
import pytest

import lpsolve
from lpsolve.formats import read_solution
from tests.helpers.discrete_models import (
    DEPOTS,
    DEPOTS_OPTIMUM,
    DEPOTS_RELAXED,
    exhaust_memory_after_an_incumbent,
    knapsacks,
)
from tests.helpers.model_files import assert_same

PARITY = "min\n x\nst\n odd: 2 x + 2 y = 3\n spare: x + y <= 50\nbounds\n x <= 9\n y <= 9\ngeneral\n x y\nend"


@pytest.fixture(autouse=True)
def files(run):
    shutil.copy(DEPOTS, ".")
    lpsolve.write(knapsacks(), "hard.mps")
    Path("parity.lp").write_text(PARITY)


def test_solve(run):
    summary = run("solve depots.lp --mip-gap 0")
    assert all(
        words in summary for words in ("6 integer", "Objective 304", "Bound 304 (gap 0%)", "Nodes", "open_lyon 1")
    )
    assert run("solve depots.lp --relax --json")["objective"] == pytest.approx(DEPOTS_RELAXED)
    assert run("solve depots.lp --objective-limit 300 --json", 5)["status"] == "objective_limit"
    assert "incumbent 304" in run("solve depots.lp --verbose")


@pytest.mark.parametrize("suffix", ["json", "csv", "txt"])
def test_a_limit_saves_a_point_that_verifies_and_starts_the_next_search(run, suffix):
    first = run(f"solve hard.mps --node-limit 200 --json -o best.{suffix}", 5)
    saved = read_solution(f"best.{suffix}", knapsacks())
    assert (saved.status, saved.objective, saved.bound) == ("node_limit", first["objective"], first["bound"])
    assert 0 < saved.objective < saved.bound < np.inf and saved.nodes == first["nodes"] > 0
    assert "yes, as far as the point goes" in run(f"verify hard.mps best.{suffix}")
    second = run(f"solve hard.mps --node-limit 0 --json --initial best.{suffix} -o best.{suffix}", 5)
    assert second["objective"] >= first["objective"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_saves_the_best_point_and_the_bound(run, monkeypatch, number):
    def signal_once_there_is_both(progress):
        if np.isfinite(progress.gap):
            signal.raise_signal(number)

    solve = lpsolve.solve
    monkeypatch.setattr(lpsolve, "solve", lambda model, **_: solve(model, callback=signal_once_there_is_both))
    assert "Bound" in run("solve hard.mps -o best.json", 130)
    saved = read_solution("best.json", knapsacks())
    assert saved.status == "interrupted" and saved.objective < saved.bound < np.inf
    assert lpsolve.verify(saved.model, saved).holds


def test_the_progress_of_a_search(run, monkeypatch):
    monkeypatch.setattr("lpsolve.cli.progress.QUIET_SECONDS", 0)
    printed = run("solve hard.mps --node-limit 200 --progress", 5)
    assert all(f" {word} " in printed.partition("Model")[2] for word in ("node", "incumbent", "bound", "gap"))


@pytest.mark.parametrize(
    ("flags", "advice"),
    [("--ranging", "--relax"), ("--write-basis b", "--initial"), ("--read-basis b", "--initial"), ("--exact", "relax")],
)
def test_what_has_no_meaning_says_what_to_do_instead(run, flags, advice):
    assert advice in run(f"solve depots.lp {flags}", 2)


def test_several_models(run):
    lines = run("solve depots.lp hard.mps parity.lp --node-limit 200 --jobs 1", 5)
    assert all(words in lines for words in ("optimal 304", "node_limit", "nodes bound", "infeasible -"))
    assert "single model" in run("solve depots.lp hard.mps --initial best.json", 2)


def test_a_batch_keeps_bounds_and_nodes():
    (result,) = lpsolve.solve_many([knapsacks()], node_limit=200)
    assert result.nodes > 0 and result.objective < result.bound < np.inf
    assert next(lpsolve.solve_many([DEPOTS])).objective == DEPOTS_OPTIMUM


def test_explain(run):
    assert "1 row, 0 bounds and the integrality of 2 columns clash" in run("explain parity.lp -o why.lp", 3)
    assert run("solve why.lp --json", 3)["model"]["rows"] == 1
    conflict = run("explain parity.lp --json", 3)["conflict"]
    assert (conflict["integrality"], conflict["irreducible"]) == ({"x": "integer", "y": "integer"}, True)
    assert "Nothing to explain" in run("explain hard.mps")


def test_inspect(run):
    assert "3 integer, 3 binary" in run("inspect depots.lp")
    assert run("inspect depots.lp --json")["integrality"]["binary"] == 3


def test_convert(run):
    run("convert depots.lp depots.mps")
    assert_same(lpsolve.read("depots.mps"), lpsolve.read(DEPOTS))


@pytest.mark.parametrize("models", ["hard.mps", "hard.mps hard.mps"])
def test_running_out_of_memory_has_the_exit_code_of_a_limit(run, monkeypatch, models):
    exhaust_memory_after_an_incumbent(monkeypatch)
    assert "interrupted" in run(f"solve {models}", 5).lower()
