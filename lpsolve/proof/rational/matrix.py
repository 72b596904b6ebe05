"""A sparse matrix of long integers."""

from __future__ import annotations

from operator import mul

import numpy as np

from basis.sparse.storage import Ints
from lpsolve.proof.rational.integers import Integers, Tick, integers
from lpsolve.submodel import gather_columns


class IntegerMatrix:
    """A matrix of long integers in compressed columns. The products call `tick` once a column."""

    def __init__(self, rows: int, indptr: Ints, indices: Ints, data: Integers) -> None:
        self.rows, self.columns = rows, len(indptr) - 1
        self.indptr, self.indices, self.data = indptr, indices, data
        self._lists: tuple[list[int], list[int], list[int]] = indptr.tolist(), indices.tolist(), data.tolist()

    def take(self, columns: Ints) -> IntegerMatrix:
        indptr, entries = gather_columns(self.indptr, columns)
        return IntegerMatrix(self.rows, indptr, self.indices[entries], self.data[entries])

    def times(self, x: Integers, tick: Tick) -> Integers:
        start, index, value = self._lists
        total = [0] * self.rows
        for j in np.flatnonzero(x).tolist():
            tick()
            multiple = x[j]
            for k in range(start[j], start[j + 1]):
                total[index[k]] += value[k] * multiple
        return integers(total)

    def transposed_times(self, y: Integers, tick: Tick) -> Integers:
        start, index, value = self._lists
        entry_of = y.tolist().__getitem__
        total = []
        for j in range(self.columns):
            tick()
            column = slice(start[j], start[j + 1])
            total.append(sum(map(mul, value[column], map(entry_of, index[column]))))
        return integers(total)
