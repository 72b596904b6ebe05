"""Let the pickles of earlier releases find their classes, which have moved to other modules since."""

from __future__ import annotations

import sys
from types import ModuleType

from lpsolve.result import Progress

# For each module that a stored pickle may name: its classes, and the module that has each now.
MOVED = {
    "lpsolve.incremental": {"Solver": "lpsolve.api.solver.solver"},
    "lpsolve.analysis.confirmation": {"Violation": "lpsolve.analysis.verification.confirmation"},
    "lpsolve.analysis.conflicts": {"Conflict": "lpsolve.analysis.infeasibility.conflicts"},
    "lpsolve.analysis.inspection": {
        "Blocks": "lpsolve.analysis.inspection.blocks",
        "Inspection": "lpsolve.analysis.inspection.report",
    },
    "lpsolve.analysis.repairs": {"Repair": "lpsolve.analysis.infeasibility.repairs"},
    "lpsolve.analysis.sensitivity": {"Ranging": "lpsolve.result"},
    "lpsolve.analysis.verification": dict.fromkeys(
        ("Verification", "Violation"), "lpsolve.analysis.verification.verify"
    ),
    "lpsolve.result": {"_SearchProgress": __name__},
    "lpsolve.formats.source": {"Limits": "lpsolve.formats.text.source"},
}


class _SearchProgress(Progress):
    """The progress of a search as release 0.2 pickled it, with these four fields in its dictionary."""

    nodes = bound = gap = incumbent = None  # type: ignore[assignment]


def install_old_names() -> None:
    """Give each class its old name too. The modules that have the classes now must have been imported."""
    for old, classes in MOVED.items():
        module = sys.modules.setdefault(old, ModuleType(old))
        for name, home in classes.items():
            setattr(module, name, getattr(sys.modules[home], name))
