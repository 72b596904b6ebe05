"""The regression suite: all of Netlib, feasible and infeasible, against the published answers."""

import os

import pytest

from netlib.cases import references
from netlib.measure import Settings, judged
from netlib.solvers import run_lpsolve
from tests.helpers.public_models import public_cases, public_model

SUITE = {f"{each.group}/{each.name}": each for each in references() if each.group in ("netlib", "infeasible")}


@pytest.mark.skipif(not os.environ.get("LPSOLVE_DATA"), reason="LPSOLVE_DATA names no folder")
def test_the_folder_has_models_of_the_suite():
    assert public_cases().keys() & SUITE.keys()


@pytest.mark.parametrize("label", SUITE)
def test_the_published_answer(label):
    exact = label == "infeasible/cplex2"  # it misses by 1.4e-11, far within the tolerance
    assert judged(run_lpsolve(public_model(label), Settings.limit, exact=exact), SUITE[label]).fault is None
