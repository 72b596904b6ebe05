"""The regression suite: all of Netlib, feasible and infeasible, against the published answers."""

import os
from functools import cache
from pathlib import Path

import pytest

from netlib.cases import find_cases, references
from netlib.measure import Settings, judged
from netlib.solvers import run_lpsolve

DATA = os.environ.get("LPSOLVE_DATA")
SUITE = [reference for reference in references() if reference.group in ("netlib", "infeasible")]

pytestmark = pytest.mark.skipif(not DATA, reason="LPSOLVE_DATA does not name a folder with the public models")


@cache
def found():
    return {case.reference: case for case in find_cases(Path(DATA))}


def test_the_folder_has_models_of_the_suite():
    assert found().keys() & set(SUITE)


@pytest.mark.parametrize("reference", SUITE, ids=lambda reference: f"{reference.group}/{reference.name}")
def test_the_published_answer(reference):
    if reference not in found():
        pytest.skip("the model is not in LPSOLVE_DATA")
    assert judged(run_lpsolve(found()[reference].read(), Settings.limit), reference).fault is None
