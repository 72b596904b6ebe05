"""A revised-simplex solver for linear and integer programs that verifies its answers on the model as given."""

from lpsolve._version import __version__
from lpsolve.analysis.infeasibility.conflicts import Conflict, conflict
from lpsolve.analysis.infeasibility.repairs import Repair, repair
from lpsolve.analysis.inspection.report import Inspection, inspect
from lpsolve.analysis.sensitivity.ranging import ranging
from lpsolve.analysis.sensitivity.tableau import Tableau
from lpsolve.analysis.verification.verify import Verification, verify
from lpsolve.api.batches import solve_many
from lpsolve.api.lexicographic import solve_lexicographic
from lpsolve.api.solve import solve
from lpsolve.api.solver.solver import Solver
from lpsolve.formats import FormatError, FormatWarning, read, write
from lpsolve.formats.dec import read_blocks
from lpsolve.interfaces.scipy.linprog import linprog
from lpsolve.interfaces.scipy.milp import milp
from lpsolve.migrations import install_old_names
from lpsolve.model import Model, SpecialOrderedSet
from lpsolve.result import Basis, BasisStatus, Progress, Ranging, Result, Status

__all__ = [
    "Basis",
    "BasisStatus",
    "Conflict",
    "FormatError",
    "FormatWarning",
    "Inspection",
    "Model",
    "Progress",
    "Ranging",
    "Repair",
    "Result",
    "Solver",
    "SpecialOrderedSet",
    "Status",
    "Tableau",
    "Verification",
    "__version__",
    "conflict",
    "inspect",
    "linprog",
    "milp",
    "ranging",
    "read",
    "read_blocks",
    "repair",
    "solve",
    "solve_lexicographic",
    "solve_many",
    "verify",
    "write",
]

install_old_names()
