"""The error of a factorization that runs out of pivots."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

LISTED = 10  # columns named in the message


class SingularMatrixError(np.linalg.LinAlgError):
    """The columns of a matrix are dependent, to within rounding error: a square one is singular.

    Attributes
    ----------
    rank : int
        The number of pivots found.
    dependent_columns : tuple of int
        The columns left without a pivot. Each is a combination of the other `rank` columns.
    """

    def __init__(self, rank: int, dependent_columns: Iterable[int]) -> None:
        self.rank = rank
        self.dependent_columns = tuple(sorted(map(int, dependent_columns)))
        super().__init__(rank, self.dependent_columns)

    def __str__(self) -> str:
        count = len(self.dependent_columns)
        listed = ", ".join(map(str, self.dependent_columns[:LISTED])) + (", ..." if count > LISTED else "")
        culprits = f"column {listed} depends" if count == 1 else f"columns {listed} depend"
        return f"the matrix is singular: its rank is {self.rank} of {self.rank + count}, and {culprits} on the others"
