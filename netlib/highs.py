"""The one place that sets up HiGHS, for the suite and for the scripts in benchmarks/.

It imports nothing of lpsolve, so a process that measures HiGHS's memory holds none of ours.
"""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from netlib.model_files import plain_file

if TYPE_CHECKING:
    import highspy

    from lpsolve import Model


class HighsRefusal(ValueError):
    """HiGHS did not accept an option, a model or a file."""


def new_highs(**options: str | float) -> highspy.Highs:
    """Make a silent HiGHS on one thread, with these further options of its own."""
    import highspy

    highspy.Highs.resetGlobalScheduler(True)  # it refuses to run if an earlier solve had another number of threads
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise HighsRefusal(f"HiGHS refuses the option {name}={value!r}")
    return highs


def load_highs(model: Model, **options: str | float) -> highspy.Highs:
    """Make a HiGHS as `new_highs` does, and hand it a model from memory."""
    import highspy

    lp, matrix = highspy.HighsLp(), model.A
    lp.num_row_, lp.num_col_ = model.shape
    lp.sense_ = highspy.ObjSense.kMinimize if model.sense == "min" else highspy.ObjSense.kMaximize
    lp.col_cost_, lp.offset_ = model.c.copy(), model.offset
    lp.col_lower_, lp.col_upper_ = model.col_lower, model.col_upper
    lp.row_lower_, lp.row_upper_ = model.row_lower, model.row_upper
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = matrix.indptr, matrix.indices, matrix.data
    if model.integrality.any():
        lp.integrality_ = [highspy.HighsVarType(code) for code in model.integrality.tolist()]
    highs = new_highs(**options)
    if highs.passModel(lp) == highspy.HighsStatus.kError:
        raise HighsRefusal("HiGHS refuses the model")
    return highs


def read_into_highs(highs: highspy.Highs, path: Path) -> highspy.Highs:
    """Have a HiGHS read a file with its own reader, and return it. An unreadable file ends the program."""
    import highspy

    with plain_file(path) as plain:
        if highs.readModel(str(plain)) == highspy.HighsStatus.kError:
            raise SystemExit(f"HiGHS cannot read {path}")
    return highs


def status_of(highs: highspy.Highs) -> str:
    """Return the status of the last run in lower case, such as "optimal" or "infeasible"."""
    return str(highs.modelStatusToString(highs.getModelStatus())).lower()
