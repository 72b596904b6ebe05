"""What not every solver reads is written in an equivalent form that all do. Comments let our reader undo that.

Each ``with_`` function returns the new form and its comments. `without_stand_ins` undoes them in the reverse of the
order in which the writers apply them. A stand-in that an edit of the file has given another meaning stays as it is.
"""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from lpsolve.decimals import REMARK, Decimals, Place
from lpsolve.formats.portable.helper_columns import helper_prefix, leading_part, without_helpers
from lpsolve.formats.portable.integer_stand_ins import without_twins, without_whole_bounds
from lpsolve.formats.text.source import Source
from lpsolve.model import Model, matrix_of

StandIn: TypeAlias = Callable[[Model], tuple[Model, list[str]]]

NEGATED_COMMENT = "lpsolve negated: the model maximises, and this file minimises minus its objective"
FILLER_COMMENT = "lpsolve filler: the model has no rows, and this file has the empty row "


def with_stand_ins(model: Model, *stand_ins: StandIn) -> tuple[Model, list[str]]:
    """Apply the stand-ins in turn, and gather their comments."""
    comments = []
    for stand_in in stand_ins:
        model, more = stand_in(model)
        comments += more
    return model, comments


def without_stand_ins(model: Model, source: Source) -> Model:
    """Undo each stand-in that the file's comments announce."""
    if source.comment(re.escape(NEGATED_COMMENT)):
        model = _negated(model)
    for undo in (_without_filler, without_helpers, without_twins, without_whole_bounds):
        model = undo(model, source)
    return model


def with_minimum(model: Model) -> tuple[Model, list[str]]:
    """Negate a maximisation. CBC, Clp and PuLP ignore the sense in MPS, and GLPK refuses it."""
    return (_negated(model), [NEGATED_COMMENT]) if model.sense == "max" else (model, [])


def _negated(model: Model) -> Model:
    """Return the same program in the other sense."""
    decimals = model._decimals
    if decimals:
        remarks = np.frombuffer(decimals.remarks, REMARK).copy()
        remarks["value"][np.isin(remarks["place"], (Place.COST, Place.OFFSET))] *= -1
        decimals = Decimals(remarks.tobytes(), decimals.spellings)
    sense = "min" if model.sense == "max" else "max"
    return model._replaced(sense=sense, c=0.0 - model.c, offset=0.0 - model.offset, _decimals=decimals)


def with_filler(model: Model) -> tuple[Model, list[str]]:
    """Give a model without rows the row 0 >= 0. GLPK refuses an LP file that has none."""
    if model.shape[0]:
        return model, []
    name, matrix = helper_prefix(model) + "empty", matrix_of(model)._replace(rows=1)
    filled = model._replaced(matrix, row_lower=np.zeros(1), row_upper=np.full(1, np.inf), row_names=(name,))
    return filled, [FILLER_COMMENT + name]


def _without_filler(model: Model, source: Source) -> Model:
    comment = source.comment(re.escape(FILLER_COMMENT) + r"(\S+)")
    if not comment or tuple(model.row_names) != (comment[1],) or model.nonzeros:
        return model
    return leading_part(model, 0, model.shape[1]) if model.row_lower[0] <= 0 <= model.row_upper[0] else model
