"""Solve a model whose components are independent one part at a time.

The iterations are as many, but each factorization is of one part only, and its vectors stay in the cache.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from basis.sparse.storage import Csc, Floats, Ints
from lpsolve.linear.run import Run
from lpsolve.linear.transforms.transform import Transform
from lpsolve.model import Model, matrix_of
from lpsolve.presolve.components import label_parts
from lpsolve.proof.verdict import Answer, unstarted
from lpsolve.result import Basis, BasisStatus, Status
from lpsolve.submodel import gather_columns

PART_ROWS = 500  # a smaller part spends more on starting a simplex than it saves

_LEAVES_OTHERS_OPEN = (Status.OPTIMAL, Status.UNBOUNDED, Status.NUMERICAL_FAILURE)  # a later part may be infeasible


class Submodel(NamedTuple):
    """A model, and the places of its rows and columns in the whole."""

    model: Model
    rows: Ints
    columns: Ints


class Component(Transform):
    """One independent part of a model."""

    least_rows = 2 * PART_ROWS

    def __init__(self, part: Submodel, whole: _Whole) -> None:
        # With the earlier parts as its offset, the objective that progress reports ends at that of the whole.
        self.model, self._part, self._whole = part.model._replaced(offset=whole.objective), part, whole

    @classmethod
    def apply(cls, model: Model, run: Run, start: Basis | None) -> Iterator[Transform]:
        """Yield the parts in turn, until one is infeasible or a limit is reached."""
        may_split = run.rules.components and run.options.method != "interior"
        if not may_split or (labels := label_parts(model, PART_ROWS)) is None:
            return
        run.stats["parts"] = int(labels[0].max()) + 1
        whole = _Whole(model)
        for part in split_model(model, *labels):
            run.lap("presolve")
            yield cls(part, whole)
            if whole.status not in _LEAVES_OTHERS_OPEN:
                return

    def undo(self, answer: Answer) -> Answer:
        return self._whole.take(self._part, answer)


class _Whole:
    """The solution so far. A part that has not been reached has its logical basis."""

    def __init__(self, model: Model) -> None:
        _, _, self.duals, basis, _ = unstarted(model, Status.INTERRUPTED)
        self.column_status, self.row_status = basis.columns.copy(), basis.rows.copy()
        at_bounds = [basis.columns == BasisStatus.AT_LOWER, basis.columns == BasisStatus.AT_UPPER]
        self.x = np.select(at_bounds, [model.col_lower, model.col_upper])
        self.objective, self.status = model.offset, Status.OPTIMAL
        self.certificate: Floats | None = None

    def take(self, part: Submodel, answer: Answer) -> Answer:
        """Enter a part's answer, and return the whole's. A part's certificate holds for it, with zeros elsewhere."""
        self.x[part.columns], self.column_status[part.columns] = answer.x, answer.basis.columns
        self.duals[part.rows], self.row_status[part.rows] = answer.duals, answer.basis.rows
        certificate = None
        if answer.certificate is not None:
            is_farkas = answer.status is Status.INFEASIBLE
            certificate = np.zeros_like(self.duals if is_farkas else self.x)
            certificate[part.rows if is_farkas else part.columns] = answer.certificate
        self.objective += float(part.model.c @ answer.x)
        if self.status is Status.OPTIMAL or answer.status not in _LEAVES_OTHERS_OPEN:
            self.status, self.certificate = answer.status, certificate
        basis = Basis._unchecked(self.column_status, self.row_status)
        return Answer(self.status, self.x, self.duals, basis, self.certificate)


def split_model(model: Model, row_part: Ints, column_part: Ints) -> Iterator[Submodel]:
    matrix, count = matrix_of(model), int(row_part.max()) + 1
    new_row = np.empty(model.shape[0], np.int32)
    for rows, columns in zip(_members(row_part, count), _members(column_part, count), strict=True):
        new_row[rows] = np.arange(len(rows))
        indptr, entries = gather_columns(matrix.indptr, columns)
        part = Model._unchecked(
            Csc(len(rows), len(columns), indptr, new_row[matrix.indices[entries]], matrix.data[entries]),
            **{name: getattr(model, name)[columns] for name in ("c", "col_lower", "col_upper")},
            **{name: getattr(model, name)[rows] for name in ("row_lower", "row_upper")},
            sense=model.sense,
            offset=0.0,
            name="",
            objective_name="",
        )
        yield Submodel(part, rows, columns)


def _members(labels: Ints, count: int) -> list[Ints]:
    """Return the indices with each label, in ascending order."""
    order = np.argsort(labels, kind="stable").astype(np.int32)
    return [order[start:end] for start, end in pairwise(np.searchsorted(labels[order], np.arange(count + 1)))]
