"""Make an incumbent of the values that the user gave as `initial`."""

from __future__ import annotations

import math

import numpy as np

from basis.sparse.storage import Floats
from lpsolve.model import INTEGER, SEMICONTINUOUS
from lpsolve.pipeline.integer.host import Host
from lpsolve.pipeline.integer.ledger import Ledger
from lpsolve.pipeline.integer.reformulation import Program
from lpsolve.pipeline.integer.settings import Settings

COMPLETION_NODES = 500  # of the search for the values that `initial` leaves open


def start_from(values: Floats, program: Program, ledger: Ledger, settings: Settings) -> None:
    """A whole point is tried as it is. Else a short search completes the choices that are given, if they can be."""
    model, relaxed = ledger.model, program.model
    if not np.isnan(values).any() and ledger.accept(values) < math.inf:
        return
    is_fixed = (model.integrality & INTEGER > 0) | ((model.integrality >= SEMICONTINUOUS) & (values == 0))
    for ordered_set in model.sos:
        members = list(ordered_set.columns)
        is_fixed[members] |= values[members] == 0
    columns = np.flatnonzero(is_fixed & (abs(values - np.rint(values)) <= settings.tolerance))
    if not len(columns):
        return
    lower, upper = relaxed.col_lower.copy(), relaxed.col_upper.copy()
    lower[columns] = upper[columns] = np.clip(np.rint(values[columns]), lower[columns], upper[columns])
    host = Host(ledger, settings._replace(depth=1, witness=None, is_main=False), ledger.accept)
    host.solve(program._replace(model=relaxed._replaced(col_lower=lower, col_upper=upper)), COMPLETION_NODES)
