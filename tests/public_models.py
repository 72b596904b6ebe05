"""The public models, from the folder that LPSOLVE_DATA names. A test that lacks its model is skipped."""

import os
from functools import cache
from pathlib import Path

import pytest

from netlib.cases import find_cases


@cache
def public_cases():
    """By label, such as netlib/afiro."""
    if not os.environ.get("LPSOLVE_DATA"):
        pytest.skip("LPSOLVE_DATA does not name a folder with the public models")
    return {case.label: case for case in find_cases(Path(os.environ["LPSOLVE_DATA"]))}


def public_model(label):
    if label not in public_cases():
        pytest.skip(f"{label} is not in LPSOLVE_DATA")
    return public_cases()[label].read()
