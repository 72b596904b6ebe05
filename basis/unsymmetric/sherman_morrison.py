"""Rank-one changes of a factored matrix (Sherman and Morrison 1950; Stern 1994, chapter 10).

(A + u v')^-1 = A^-1 - z w' / (1 + v'z), where A z = u and A'w = v. The formula loses accuracy when A is worse
conditioned than the sum, so solutions are refined against the matrix itself.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from basis.lu.singular import SingularMatrixError
from basis.sparse.storage import Floats

BACKWARD_ERROR = 1e-14  # what a stable factorization gives; the residual's own rounding is not far below
MOST_REFINEMENTS = 8  # each gains several digits, or none
CANCELLATION = 1e-11  # 1 + v'z is zero if it is this small beside its terms, for z carries the error of a solve
FEWEST_CHANGES = 20  # fewer cost a solve less than the factors do, so refactoring would not pay


class InaccurateError(ArithmeticError):
    """Refinement has failed; the matrix must be factored afresh."""


class Change(NamedTuple):
    u: Floats
    v: Floats
    z: Floats
    w: Floats
    denominator: float


class ShermanMorrison:
    """The matrix `sparse` plus the products in `outer`, and the changes that lead to it from the factored one."""

    def __init__(self, factored: sp.csc_array, solve_factored: Callable[[Floats, bool], Floats]) -> None:
        self.sparse = factored
        self.outer: list[tuple[Floats, Floats]] = []
        self.changes: list[Change] = []
        self.solve_factored = solve_factored

    def add_outer(self, u: Floats, v: Floats) -> None:
        self._note(u, v)
        self.outer.append((u, v.copy()))

    def replace_column(self, j: int, column: Floats) -> None:
        """The change is rounded, but the matrix that solutions are refined against gets the column exactly."""
        unit = np.zeros(len(column))
        unit[j] = 1
        self._note(column - self._multiply(unit, False), unit, j)
        self.sparse = sp.hstack([self.sparse[:, :j], sp.csc_array(column[:, None]), self.sparse[:, j + 1 :]], "csc")
        for _, v in self.outer:
            v[j] = 0

    def _note(self, u: Floats, v: Floats, replaced: int | None = None) -> None:
        z = self.solve(u, False)
        with np.errstate(over="ignore", invalid="ignore"):
            denominator, terms = 1 + float(v @ z), 1 + float(abs(v) @ abs(z))
        if not np.isfinite(terms):
            raise OverflowError("the change is too large beside the matrix for floating point")
        if not abs(denominator) > CANCELLATION * terms:  # then z is a null vector
            raise SingularMatrixError(len(u) - 1, [int(abs(z).argmax()) if replaced is None else replaced])
        self.changes.append(Change(u, v, z, self.solve(v, True), denominator))

    def solve(self, b: Floats, transpose: bool) -> Floats:
        x = self._apply_formula(b, transpose)
        if not self.changes:
            return x
        for _ in range(MOST_REFINEMENTS):
            residual = b - self._multiply(x, transpose)
            if np.all(abs(residual).max(axis=0) <= BACKWARD_ERROR * self._terms(x, transpose).max(axis=0)):
                return x
            x += self._apply_formula(residual, transpose)
        raise InaccurateError

    def _apply_formula(self, b: Floats, transpose: bool) -> Floats:
        x = self.solve_factored(b, transpose)
        with np.errstate(over="ignore", invalid="ignore"):
            for u, v, z, w, denominator in self.changes:
                direction, weights = (w, u) if transpose else (z, v)
                x -= np.multiply.outer(direction, _weighted_sum(weights, x) / denominator)
        if not np.isfinite(x).all():
            raise InaccurateError  # only the formula's terms may have overflowed
        return x

    def _multiply(self, x: Floats, transpose: bool) -> Floats:
        return _product(self.sparse, self.outer, x, transpose)

    def _terms(self, x: Floats, transpose: bool) -> Floats:
        """The size of what `_multiply` adds up."""
        return _product(abs(self.sparse), [(abs(u), abs(v)) for u, v in self.outer], abs(x), transpose)

    def is_due(self) -> bool:
        """Are the changes many, and would adding them to the matrix take no more room than they do?"""
        if len(self.changes) < FEWEST_CHANGES:
            return False
        order = self.sparse.shape[0]
        added = sum(int(np.count_nonzero(u)) * int(np.count_nonzero(v)) for u, v in self.outer)
        return bool(min(added, order * order) <= self.sparse.nnz + 4 * order * len(self.changes))

    def matrix(self) -> sp.csc_array:
        if not self.outer:
            return self.sparse.copy()
        left, right = (sp.csc_array(np.column_stack(vectors)) for vectors in zip(*self.outer, strict=True))
        return sp.csc_array(self.sparse + left @ right.T)


def _product(sparse: sp.csc_array, outer: list[tuple[Floats, Floats]], x: Floats, transpose: bool) -> Floats:
    product: Floats = (sparse.T if transpose else sparse) @ x
    for u, v in outer:
        direction, weights = (v, u) if transpose else (u, v)
        product += np.multiply.outer(direction, _weighted_sum(weights, x))
    return product


def _weighted_sum(weights: Floats, x: Floats) -> Floats:
    """Return ``weights @ x``. For a matrix, NumPy's BLAS would need a buffer, and end the process if refused one."""
    total: Floats = weights @ x if x.ndim == 1 else np.einsum("i,ij->j", weights, x)
    return total
