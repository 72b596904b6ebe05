"""Make an incumbent of the values that the user gave as `initial`, or say why they are of no use."""

from __future__ import annotations

import math
import warnings

import numpy as np

from basis.sparse.storage import Floats
from lpsolve.integer.driver import SearchDriver
from lpsolve.integer.ledger import Ledger
from lpsolve.integer.reformulation import Program
from lpsolve.integer.settings import Settings
from lpsolve.integer.start_faults import FOREIGN_TOLERANCE, fault_of, rows_in_conflict
from lpsolve.model import INTEGER, SEMICONTINUOUS, Model, relaxation_of
from lpsolve.options import LastPoint, Nonzeros
from lpsolve.proof.integer import check_integer_point

COMPLETION_NODES = 500  # of the search for the values that `initial` leaves open


def start_from(values: Floats, program: Program, ledger: Ledger, settings: Settings) -> None:
    """Try the values with zero for those that are missing, and then let a short search complete their choices.

    Many solvers leave the zeros out of a solution, and no search of a few nodes can be trusted to find them again.
    """
    model, given, is_missing = ledger.model, ledger.run.options.initial, np.isnan(values)
    if is_missing.all() and not isinstance(given, Nonzeros):
        return
    is_whole, with_zeros = isinstance(given, Nonzeros) or not is_missing.any(), np.where(is_missing, 0.0, values)
    ledger.accept(with_zeros)
    choices, is_excluded = _choices(model, values), False
    if (ledger.x is None or not is_whole) and not np.isnan(choices).all():
        is_excluded = _complete(choices, program, ledger, settings)
    if isinstance(given, LastPoint):
        return
    fault = fault_of(model, with_zeros if is_whole else values, max(settings.tolerance, FOREIGN_TOLERANCE))
    if ledger.x is None:
        fault = fault or (check_integer_point(model, with_zeros, settings.tolerance).fault if is_whole else None)
        fault = fault or (_why_excluded(choices, ledger) if is_excluded else None)
        reason = f"is infeasible: {fault}" if fault else "could not be completed by a short search"
        _tell(ledger, f"initial is not used, since it {reason}")
    elif fault:
        _tell(ledger, f"initial is infeasible: {fault}; the search starts from a feasible point that was made of it")


def _choices(model: Model, values: Floats) -> Floats:
    """Keep the whole numbers of integer columns, and the zeros that switch a column off. The rest becomes NaN."""
    is_fixed = (model.integrality & INTEGER > 0) | ((model.integrality >= SEMICONTINUOUS) & (values == 0))
    for ordered_set in model.sos:
        members = list(ordered_set.columns)
        is_fixed[members] |= values[members] == 0
    return np.where(is_fixed & (abs(values - np.rint(values)) <= FOREIGN_TOLERANCE), np.rint(values), math.nan)


def _fixed(model: Model, choices: Floats) -> Model:
    """Fix the chosen columns, each as near its value as its bounds allow."""
    columns, lower, upper = np.flatnonzero(~np.isnan(choices)), model.col_lower.copy(), model.col_upper.copy()
    lower[columns] = upper[columns] = np.clip(choices[columns], lower[columns], upper[columns])
    return model._replaced(col_lower=lower, col_upper=upper, _decimals=None)


def _complete(choices: Floats, program: Program, ledger: Ledger, settings: Settings) -> bool:
    """Search among the points that make these choices. Return whether there proves to be none."""
    driver = SearchDriver(
        ledger, settings._replace(depth=1, debug_solution=None, is_main=False, limit=math.inf), ledger.accept
    )
    has_ended = driver.solve(program._replace(model=_fixed(program.model, choices)), COMPLETION_NODES)
    return has_ended and driver.bound == math.inf


def _why_excluded(choices: Floats, ledger: Ledger) -> str:
    fixed = _fixed(relaxation_of(ledger.model), choices)
    verdict = ledger.solve_linear(fixed._replaced(c=np.zeros(fixed.shape[1])))
    return rows_in_conflict(fixed, verdict.answer) or "no whole values of the other columns go with it"


def _tell(ledger: Ledger, message: str) -> None:
    ledger.run.stats["initial"] = message
    warnings.warn(message, RuntimeWarning, stacklevel=5)  # at the call of `solve`
