"""The sizes and inner products of vectors."""

from typing import Any

import numpy as np

from basis.sparse.storage import Floats


def largest(values: Floats) -> float:
    """The infinity norm of a vector."""
    return float(abs(values).max(initial=0))


def dot(vector: Floats, values: Floats) -> Any:
    """Return ``vector @ values``, for a vector or a matrix of values, without NumPy's BLAS.

    That one ends the process if it is refused a buffer, and its threads can hang when another thread forks.
    """
    return np.einsum("i,i...->...", vector, values)
