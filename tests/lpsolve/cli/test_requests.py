"""Repairs, chosen ranges, the presolved model, and progress."""

import pkgutil
import threading

import numpy as np
import pytest

import lpsolve
from lpsolve.cli import progress


def test_a_repair_is_shown_and_saved(run):
    shown = run("explain clash.lp --repair-row labour -o mended.lp", 3)
    assert "moves 1 bound by 100 in all. row labour: upper bound from 450 to 550" in shown
    assert lpsolve.solve(lpsolve.read("mended.lp")).status == "optimal"
    assert run("explain clash.lp --repair --json", 3)["repair"]["cost"] == pytest.approx(10 - 450 / 55)
    assert "no change to the chosen bounds is enough" in run("explain clash.lp --repair-row wood", 3)
    assert "no column named 'stools'" in run("explain clash.lp --repair-column stools", 2)


def test_chosen_ranges_name_their_pivots(run):
    assert "column SHELVES 30 upper 34 column SHELVES column" in run("solve plan.mps --range-column SHELVES")
    lower, upper = run("solve plan.mps --range-row VARNISH --json -o out.csv")["ranging"]
    assert (lower["limit"], lower["leaving"]) == (pytest.approx(52), {"kind": "row", "name": "VARNISH"})
    assert (upper["limit"], upper["entering"]) == (None, None)
    assert "no row named 'GLUE'" in run("solve plan.mps --range-row GLUE", 2)


@pytest.mark.parametrize("integrality", [0, 1])
def test_the_presolved_model_has_the_same_optimum(run, integrality):
    matrix = [[3, 5, 4, 1], [7, 2, 3, 2], [2, 0, 0, 0]]
    model = lpsolve.Model([4, 5, 5, 1], matrix, -np.inf, [22, 19, 3], [0, 0, 0, 1], [9, 9, 9, 1], "max", 2)
    lpsolve.write(model._replaced(integrality=np.full(4, integrality, np.int8)), "whole.lp")
    run("convert whole.lp small.mps --presolve")
    whole, small = lpsolve.read("whole.lp"), lpsolve.read("small.mps")
    assert small.nonzeros < whole.nonzeros
    assert lpsolve.solve(small).objective == pytest.approx(lpsolve.solve(whole).objective)


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (lpsolve.Model([-1, -1], [[1, 2], [2, 1]], -np.inf, 3), "removes nothing"),
        (lpsolve.Model([-1, -1], [[1, 2], [2, 1]], 3, np.inf), "finds signs that there is no optimum"),
        (lpsolve.Model([1, 1], [[1, 2], [2, 1]], -np.inf, -1), "finds signs that there is no optimum"),
    ],
)
def test_nothing_to_remove_is_told_from_no_optimum(run, model, words):
    lpsolve.write(model, "model.lp")
    assert f"Presolve {words}" in run("inspect model.lp")
    assert f"presolve {words}, so" in run("convert model.lp same.lp --presolve")


@pytest.mark.parametrize(
    ("command", "code", "slow", "words"),
    [
        ("explain clash.lp", 3, "lpsolve.cli.explain.find_conflict", "looking for a conflict"),
        ("inspect plan.mps", 0, "lpsolve.inspect", "looking for blocks"),
        ("compare plan.mps", 0, "lpsolve.interfaces.comparison._their_claim", "plan.mps (1 of 1)"),
    ],
)
def test_long_work_shows_progress(run, monkeypatch, command, code, slow, words):
    """The slow step lasts until it has been shown."""
    work, was_shown = pkgutil.resolve_name(slow), threading.Event()
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    monkeypatch.setattr(progress, "remark", lambda line: words in line and was_shown.set())
    monkeypatch.setattr(slow, lambda *arguments, **keywords: was_shown.wait(60) and work(*arguments, **keywords))
    run(f"{command} --progress", code)
    assert was_shown.is_set()
