"""The public models, from the folder that LPSOLVE_DATA names or else from the cache. Nothing is ever downloaded.

A test that lacks its model is skipped.
"""

import os
from functools import cache
from pathlib import Path

import pytest

from netlib.cache import cache_folder, cached_case, is_intact
from netlib.cases import find_cases
from netlib.sources import sources


def available_cases():
    if os.environ.get("LPSOLVE_DATA"):
        return find_cases(Path(os.environ["LPSOLVE_DATA"]))
    try:
        folder = cache_folder()
    except ModuleNotFoundError:  # without pooch's platformdirs, nothing was downloaded from this environment
        return []
    return [cached_case(source, folder) for source in sources() if is_intact(source, folder)]


@cache
def _by_label():
    return {case.label: case for case in available_cases()}


def public_cases():
    """By label, such as netlib/afiro."""
    if not _by_label():
        pytest.skip("no public models: `python -m netlib --download-only netlib infeasible` gets them")
    return _by_label()


def public_model(label):
    group = label.partition("/")[0]
    if label in public_cases():
        return public_cases()[label].read()
    if os.environ.get("LPSOLVE_DATA"):
        pytest.skip(f"{label} is not in LPSOLVE_DATA")
    pytest.skip(f"missing from the cache, or damaged: `python -m netlib --download-only {group}` gets it")
