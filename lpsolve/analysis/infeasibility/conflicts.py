"""Find an irreducible infeasible set of rows and bounds.

Such sets are the supports of the vertices of the polyhedron of Farkas multipliers (Gleeson and Ryan 1990). So one
more linear program finds a set, and its vertex, solved in rational arithmetic, proves it infeasible and irreducible.
An integer model whose relaxation is feasible has no such multipliers, and is left to deletion.py.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from basis.sparse.storage import Floats
from lpsolve.analysis.infeasibility.deletion import error_of, errors_for_limits, filtered
from lpsolve.analysis.infeasibility.inequalities import inequalities
from lpsolve.analysis.infeasibility.subsystem import costless, subsystem
from lpsolve.api.series import Allowance
from lpsolve.control.budget import Stopped
from lpsolve.control.outcomes import LIMITS
from lpsolve.formats.given import ModelLike, as_model
from lpsolve.linear.run import Run
from lpsolve.linear.solve import pipeline
from lpsolve.model import KINDS, Model, counted, is_discrete, relaxation_of
from lpsolve.options import parse_options
from lpsolve.proof.certificates import first_crossed
from lpsolve.proof.standard_form import Mask, bounds_of
from lpsolve.result import Result, Status


@dataclass(frozen=True, eq=False, repr=False)
class Conflict:
    """Rows and bounds that no point meets, though some point meets all but any one. It prints as inequalities.

    Attributes
    ----------
    rows, columns : dict
        The name of each row, and of each column whose bound takes part, with the bound: "lower" or "upper", or "both"
        if the two cross, or an integer model needs both.
    model : Model
        The set as a model of its own, under the same names, with no objective. All other bounds are infinite.
        Its `sos` are the special ordered sets that take part.
    is_irreducible : bool
        False only for an integer model, if a limit left it open whether some member is needed.
    """

    rows: dict[str, str]
    columns: dict[str, str]
    model: Model
    is_irreducible: bool = True

    @property
    def integrality(self) -> dict[str, str]:
        """The columns whose being "integer", "semicontinuous" or "semi-integer" takes part."""
        codes = self.model.integrality.tolist()
        return {name: KINDS[code] for name, code in zip(self.model.col_names, codes, strict=True) if code}

    def __repr__(self) -> str:
        return f"<Conflict: {counted(len(self.rows), 'row')}, {counted(len(self.columns), 'bound')}>"

    def __str__(self) -> str:
        return "\n".join(inequalities(self.model))


def conflict(model: ModelLike, **options: Any) -> Conflict:
    """Find which rows and bounds of an infeasible model clash.

    A model may have many conflicts. This one is irreducible, and tends to be small, but need not be the smallest.
    Of an integer model, each column's integrality and each special ordered set is a possible member too.

    Parameters
    ----------
    model : Model, path or PuLP problem
        An infeasible model.
    **options
        Those of `solve`. The limits cover the whole search.

    Raises
    ------
    ValueError
        If the model is feasible.
    TimeoutError
        If the time or the iteration limit is reached. But once an integer model is known to be infeasible, a limit
        gives the conflict as far as it was reduced.
    MemoryError
        If a search runs out of memory.
    ArithmeticError
        If the first search of an integer model ends in a numerical failure.

    Examples
    --------
    >>> names = {"row_names": ["demand", "mix"], "col_names": ["x", "y"]}
    >>> model = Model([1, 1], [[1, 1], [1, -1]], [5, 0], np.inf, 0, 2, **names)
    >>> found = conflict(model)
    >>> found.rows, found.columns
    ({'demand': 'lower'}, {'x': 'upper', 'y': 'upper'})
    >>> print(found)
    demand: x + y >= 5
    x <= 2
    y <= 2
    """
    parse_options(options)
    with errors_for_limits("a conflict"):
        found = find_conflict(as_model(model), Allowance(options))
    if found is None:
        raise ValueError("the model is feasible, so it has no conflict")
    return found


def find_conflict(model: Model, allowance: Allowance, proof: Result | None = None) -> Conflict | None:
    """Return a conflict, or None if the model is feasible. `proof` is an infeasible result, if one is at hand."""
    farkas = None if proof is None else proof.farkas
    found = _linear_conflict(relaxation_of(model), Run(parse_options(allowance.left())), farkas)
    if found or not is_discrete(model):
        return found
    proof = proof or allowance.solve(costless(model))
    if proof.status is Status.OPTIMAL:
        return None
    if proof.status is not Status.INFEASIBLE:
        raise error_of(proof)
    return _conflict(*filtered(model, allowance, proof.nodes))


def _linear_conflict(model: Model, run: Run, farkas: Floats | None) -> Conflict | None:
    """Search the rows that `farkas` uses, and all rows if those turn out feasible."""
    from lpsolve.analysis.infeasibility.multipliers import irreducible_sides
    from lpsolve.linear.remedies.exact.search import ExactSearch

    if (crossed := first_crossed(model)) >= 0:
        return _crossed(model, crossed)
    if farkas is None:
        answer = pipeline(costless(model), run, run.options.start)[0].answer
        if answer.status in LIMITS:
            raise Stopped(answer.status)
        if answer.status is Status.OPTIMAL and not run.options.exact:
            return None
        farkas = answer.certificate
    parts = [model]
    if farkas is not None and not farkas.all():
        suspects = np.concatenate([np.ones(model.shape[1], bool), farkas != 0])
        parts.insert(0, subsystem(model, suspects, suspects))
    for part in parts:
        if sides := irreducible_sides(part, ExactSearch(run)):
            return _conflict(subsystem(part, *sides))
    return None


def _crossed(model: Model, variable: int) -> Conflict:
    """Return the conflict of a variable whose own bounds no value fits."""
    lower, upper = bounds_of(model)
    chosen: Mask = np.arange(len(lower)) == variable
    if lower[variable] == np.inf:  # which needs no other bound to be impossible
        return _conflict(subsystem(model, chosen, chosen & False))
    part = subsystem(model, chosen & (upper > -np.inf), chosen)
    if not part.shape[1]:  # an empty row, of which one bound excludes zero
        part = subsystem(model, chosen & (lower > 0), chosen & (lower <= 0))
    return _conflict(part)


def _conflict(part: Model, is_irreducible: bool = True) -> Conflict:
    """Describe an infeasible part of a model as a `Conflict`."""
    lower, upper = bounds_of(part)
    kinds = ((lower > -np.inf) + 2 * (upper < np.inf)).tolist()
    sides = [("", "lower", "upper", "both")[kind] for kind in kinds]
    columns = {name: side for name, side in zip(part.col_names, sides, strict=False) if side}
    return Conflict(dict(zip(part.row_names, sides[part.shape[1] :], strict=True)), columns, part, is_irreducible)
