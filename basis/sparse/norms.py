"""The sizes of vectors."""

from basis.sparse.storage import Floats


def largest(values: Floats) -> float:
    """The infinity norm of a vector."""
    return float(abs(values).max(initial=0))
