"""The seeds of the tests in tests/fuzz, which `.ci/sanitize` multiplies and moves."""

import os


def seeds(count):
    """`count` seeds from 0; LPSOLVE_FUZZ_ROUNDS multiplies the count, and LPSOLVE_FUZZ_SEED is the first."""
    first = int(os.environ.get("LPSOLVE_FUZZ_SEED", "0"))
    return range(first, first + count * int(os.environ.get("LPSOLVE_FUZZ_ROUNDS", "1")))
