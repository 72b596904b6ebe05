"""Equivalent forms of integer columns that some solver would refuse or misread; see stand_ins.py."""

from __future__ import annotations

import re

import numpy as np

from basis.sparse.columns import entry_columns
from lpsolve.formats.portable.helper_columns import HelperNames, helper_prefix, leading_part
from lpsolve.formats.text.source import Source
from lpsolve.formats.text.spelling import shortest
from lpsolve.model import INTEGER, SEMICONTINUOUS, Model, compressed, matrix_of
from lpsolve.options import Options

COMPARED_FIELDS = ("row_lower", "row_upper", "row_names", "c", "col_lower", "col_upper", "col_names", "integrality")
NUMBER = r"-?\d+(?:\.\d+)?(?:e[-+]\d+)?"
BOUND_COMMENT = re.compile(rf"(?m)^[*\\] lpsolve (lower|upper) bound of (\S+) before rounding: ({NUMBER})(?!\S)")
TWINS_COMMENT = (
    "lpsolve twins: each semi-integer column is semicontinuous, and equals an integer one whose name starts "
)


def with_whole_bounds(model: Model) -> tuple[Model, list[str]]:
    """Round the bounds of integer columns inwards. GLPK solves no model in which one is fractional."""
    whole, comments = {}, []
    for side, bounds in (("lower", model.col_lower), ("upper", model.col_upper)):
        whole[side] = np.where(model.integrality == INTEGER, _rounded(side, bounds), bounds)
        for j in np.flatnonzero(whole[side] != bounds).tolist():
            comments.append(f"lpsolve {side} bound of {model.col_names[j]} before rounding: {shortest(bounds[j])}")
    return model._replaced(col_lower=whole["lower"], col_upper=whole["upper"], _decimals=None), comments


def without_whole_bounds(model: Model, source: Source) -> Model:
    """Restore the bounds that `with_whole_bounds` rounded, unless an edit has changed them since."""
    comments = BOUND_COMMENT.findall(source.heading)
    if not comments:
        return model
    integers = {model.col_names[j]: j for j in np.flatnonzero(model.integrality == INTEGER).tolist()}
    bounds = {"lower": model.col_lower.copy(), "upper": model.col_upper.copy()}
    for side, name, value in comments:
        if name in integers and bounds[side][integers[name]] == _rounded(side, np.array(float(value))):
            bounds[side][integers[name]] = float(value)
    return model._replaced(col_lower=bounds["lower"], col_upper=bounds["upper"])


def _rounded(side: str, bounds: np.ndarray) -> np.ndarray:
    """Round bounds inwards. As in a solve, a whole number may miss one by the default tolerance."""
    slack = Options.feasibility_tolerance
    whole: np.ndarray = np.ceil(bounds - slack) if side == "lower" else np.floor(bounds + slack)
    return whole


def with_twins(model: Model, names: HelperNames) -> tuple[Model, list[str]]:
    """Make each semi-integer column semicontinuous, and equal to a new integer column, in a new row of the same name.

    In MPS, CBC refuses the bound SI, and HiGHS drops the integrality of a marked column that has the bound SC.
    """
    semis = np.flatnonzero(model.integrality == INTEGER | SEMICONTINUOUS)
    if not len(semis):
        return model, []
    prefix = helper_prefix(model)
    return _twinned(model, semis, [prefix + names.twin.format(j) for j in semis]), [TWINS_COMMENT + prefix]


def without_twins(model: Model, source: Source) -> Model:
    """Undo `with_twins`, unless an edit has changed the rows or columns that it added."""
    comment = source.comment(re.escape(TWINS_COMMENT) + r"(\S+)")
    if not comment:
        return model
    twins = [name for name in model.row_names if name.startswith(comment[1] + "i")]
    matrix, (rows, columns) = matrix_of(model), (size - len(twins) for size in model.shape)
    owners = entry_columns(matrix)
    semis = owners[(matrix.indices >= rows) & (owners < columns)]
    if len(semis) != len(twins) or any(max(each.columns, default=-1) >= columns for each in model.sos):
        return model
    part = leading_part(model, rows, columns)
    expected = _twinned(part, semis, twins)
    pairs = [(getattr(model, field), getattr(expected, field)) for field in COMPARED_FIELDS]
    pairs += zip(matrix, matrix_of(expected), strict=True)
    if not all(np.array_equal(found, wanted) for found, wanted in pairs):
        return model
    integrality = part.integrality.copy()
    integrality[semis] |= INTEGER
    return part._replaced(integrality=integrality)


def _twinned(model: Model, semis: np.ndarray, twins: list[str]) -> Model:
    matrix, steps, zeros = matrix_of(model), np.arange(len(semis)), np.zeros(len(semis))
    rows = np.r_[matrix.indices, matrix.rows + steps, matrix.rows + steps]
    columns = np.r_[entry_columns(matrix), semis, matrix.columns + steps]
    values, order = np.r_[matrix.data, zeros + 1, zeros - 1], np.argsort(columns, kind="stable")
    shape = matrix.rows + len(semis), matrix.columns + len(semis)
    integrality = np.r_[model.integrality, zeros + INTEGER].astype(np.int8)
    integrality[semis] = SEMICONTINUOUS
    return model._replaced(
        matrix=compressed(shape, rows[order], columns[order], values[order]),
        c=np.r_[model.c, zeros],
        col_lower=np.r_[model.col_lower, zeros - np.inf],
        col_upper=np.r_[model.col_upper, zeros + np.inf],
        col_names=(*model.col_names, *twins),
        integrality=integrality,
        row_lower=np.r_[model.row_lower, zeros],
        row_upper=np.r_[model.row_upper, zeros],
        row_names=(*model.row_names, *twins),
    )
