"""Assemble a model from blocks of columns and rows."""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

import lpsolve


class ModelBuilder:
    """Builds a model to minimise. `columns` and `rows` return arrays of indices, which `add` takes."""

    def __init__(self) -> None:
        self.column_parts: list[np.ndarray] = []
        self.row_parts: list[np.ndarray] = []
        self.entries: list[tuple[np.ndarray, ...]] = []
        self.n = self.m = 0

    def columns(
        self,
        shape: int | tuple[int, ...],
        cost: ArrayLike = 0,
        lower: ArrayLike = 0,
        upper: ArrayLike = np.inf,
        integer: bool = False,
    ) -> np.ndarray:
        index = self.n + np.arange(np.prod(shape)).reshape(shape)
        self.column_parts.append(np.array([np.broadcast_to(v, shape).ravel() for v in (cost, lower, upper, integer)]))
        self.n += index.size
        return index

    def binaries(self, shape: int | tuple[int, ...], cost: ArrayLike = 0) -> np.ndarray:
        return self.columns(shape, cost, upper=1, integer=True)

    def rows(self, shape: int | tuple[int, ...], lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf) -> np.ndarray:
        index = self.m + np.arange(np.prod(shape)).reshape(shape)
        self.row_parts.append(np.array([np.broadcast_to(v, shape).ravel() for v in (lower, upper)], float))
        self.m += index.size
        return index

    def add(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike = 1.0) -> None:
        """Add entries, with the three arguments broadcast together. Entries at one place add up."""
        self.entries.append(tuple(a.ravel() for a in np.broadcast_arrays(rows, columns, values)))

    def model(self) -> lpsolve.Model:
        """Return the model, without the rows that have no bound."""
        i, j, v = map(np.concatenate, zip(*self.entries, strict=True))
        cost, lower, upper, integer = np.hstack(self.column_parts).astype(float)
        matrix = sp.csc_array((v.astype(float), (i, j)), shape=(self.m, self.n))
        sides = np.hstack(self.row_parts)
        kept = np.flatnonzero(np.isfinite(sides).any(axis=0))
        return lpsolve.Model(cost, matrix[kept], *sides[:, kept], lower, upper, integrality=integer)
