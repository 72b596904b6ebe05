"""Solve a model with lpsolve and, through PuLP, with another solver; then judge both answers by the same check."""

from __future__ import annotations

import inspect
import math
import warnings
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from basis.sparse.storage import Floats
from lpsolve.analysis.verification.discrete import discrete_violations, snapped
from lpsolve.api.solve import solve
from lpsolve.formats.pulp_problems import IS_PULP_4, pulp
from lpsolve.integer.start_faults import FOREIGN_TOLERANCE
from lpsolve.interfaces.hosting import is_cancelled
from lpsolve.interfaces.pulp_copy import PulpCopy, can_copy
from lpsolve.model import Model, is_discrete, relaxation_of
from lpsolve.options import Options, parse_options
from lpsolve.proof.certificates import Optimality, check_point
from lpsolve.proof.verdict import crossed_bounds

CBC_NAMES = ("PULP_CBC_CMD", "COIN_CMD")  # the one that comes with PuLP 3, and one on the PATH
VERDICTS = ("optimal", "infeasible", "unbounded")


class Claim(NamedTuple):
    """One solver's answer. `evidence` says why it verifies or does not."""

    status: str
    objective: float | None
    seconds: float
    verified: bool
    evidence: str


class Comparison(NamedTuple):
    """Two solvers' answers. `outcome` is agree, disagree, or undecided if one gave none; `difference` is relative."""

    outcome: str
    difference: float | None
    ours: Claim
    theirs: Claim


def find_peer(name: str | None, time_limit: float | None, gaps: Options | None = None) -> Any:
    """Return PuLP's solver of this name; by default CBC, or else HiGHS, or else any that is installed."""
    wanted = (*CBC_NAMES, "HIGHS") if name is None else CBC_NAMES if name.upper() == "CBC" else (name.upper(),)
    # GLPK takes no fractions of a second.
    limit = {} if time_limit in (None, math.inf) else {"timeLimit": math.ceil(time_limit or 1)}
    gaps = gaps or Options()

    def make(title: str) -> Any:
        kind = type(pulp.getSolver(title, msg=False))
        settings = {"gapRel": gaps.mip_gap, "gapAbs": gaps.mip_absolute_gap}
        taken = {name: gap for name, gap in settings.items() if name in inspect.signature(kind).parameters}
        return kind(msg=False, **limit, **taken)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)  # PuLP 3 announces that its CBC will go
        known = {title.upper(): title for title in pulp.listSolvers()}
        for candidate in filter(None, map(known.get, wanted)):
            peer = make(candidate)
            if peer.available():
                return peer
        installed = pulp.listSolvers(onlyAvailable=True)
        if name is None and installed:
            return make(installed[0])
    others = f"it has {', '.join(installed)}" if installed else "install one, such as by pip install highspy"
    raise ValueError(f"PuLP finds no solver {name or 'to compare with'}; {others}")


def compare(model: Model, peer: Any, tolerance: float, **options: Any) -> Comparison:
    """Solve a model with lpsolve and with a peer, and judge both answers.

    `tolerance` is relative, for the objectives' difference and for the errors of the peer's answer.

    The objectives of an integer model may also differ by the gaps, which `find_peer` passes on.
    """
    ours, theirs = _our_claim(model, options), _their_claim(model, peer, tolerance)
    if ours.status not in VERDICTS or theirs.status not in VERDICTS:
        return Comparison("undecided", None, ours, theirs)
    if ours.objective is None or theirs.objective is None:
        return Comparison("agree" if ours.status == theirs.status else "disagree", None, ours, theirs)
    difference = abs(ours.objective - theirs.objective) / max(1, abs(ours.objective))
    if is_discrete(model):  # the peer's objective has no constant
        gaps = parse_options(options)
        size = max(
            abs(objective - constant)
            for objective in (ours.objective, theirs.objective)
            for constant in (0, model.offset)
        )
        tolerance += max(gaps.mip_gap * size, gaps.mip_absolute_gap) / max(1, abs(ours.objective))
    return Comparison("agree" if difference <= tolerance else "disagree", difference, ours, theirs)


def _our_claim(model: Model, options: dict[str, Any]) -> Claim:
    began = perf_counter()
    result = solve(model, **options)
    seconds = perf_counter() - began
    if is_cancelled(result):
        raise KeyboardInterrupt
    if result.status == "optimal" and is_discrete(model):
        return _integer_claim(model, result.x, seconds, parse_options(options).feasibility_tolerance)
    if result.status == "optimal":
        return Claim("optimal", result.objective, seconds, True, _errors(check_point(model, result.x, result.duals)))
    rests_on_search = is_discrete(model) and result.status == "infeasible" and result.farkas is None
    return Claim(str(result.status), None, seconds, result.status in VERDICTS and not rests_on_search, result.message)


def _integer_claim(model: Model, x: Floats, seconds: float, tolerance: float) -> Claim:
    """Judge an integer point. Its objective is taken as given, and its rows with its whole numbers made exact."""
    objective, x = float(model.c @ x + model.offset), snapped(model, x, max(tolerance, FOREIGN_TOLERANCE))
    error = check_point(relaxation_of(model), x, np.zeros(model.shape[0])).primal_error
    if broken := next(discrete_violations(model, x, tolerance), None):
        return Claim("optimal", objective, seconds, False, f"Its {broken.where} {broken.what}.")
    evidence = f"Primal infeasibility {error:.1e} with exactly whole numbers; optimality rests on its search."
    return Claim("optimal", objective, seconds, error <= tolerance, evidence)


def _their_claim(model: Model, peer: Any, tolerance: float) -> Claim:
    if crossed_bounds(relaxation_of(model)):
        return Claim("not_solved", None, 0.0, False, "PuLP cannot state bounds that no value fits.")
    if not can_copy(model):
        return Claim("not_solved", None, 0.0, False, "PuLP needs finite bounds on semicontinuous columns and in sets.")
    theirs = PulpCopy(model)
    began = perf_counter()
    try:
        status = _status_of(theirs.problem, theirs.problem.solve(peer))
    except (pulp.PulpError, pulp.PulpSolverError) as error:
        return Claim("error", None, perf_counter() - began, False, str(error))
    seconds = perf_counter() - began
    if status != "optimal":
        evidence = "PuLP passes on no certificate." if status in VERDICTS else "It gave no answer."
        return Claim(status, None, seconds, False, evidence)
    if is_discrete(model):
        return _integer_claim(model, theirs.point(), seconds, tolerance)
    duals = theirs.duals()
    point = check_point(model, theirs.point(), np.zeros(model.shape[0]) if duals is None else duals)
    if duals is None:
        evidence = f"Primal infeasibility {point.primal_error:.1e}, and no duals."
        return Claim(status, point.objective, seconds, False, evidence)
    verified = max(point.primal_error, point.dual_error, point.gap) <= tolerance
    return Claim(status, point.objective, seconds, verified, _errors(point))


def _status_of(problem: Any, returned: Any) -> str:
    if IS_PULP_4:
        word = returned.status.name.lower().replace("gaplimit", "optimal")
    elif returned == pulp.LpStatusOptimal and problem.sol_status != pulp.LpSolutionOptimal:
        word = "stopped"  # PuLP 3 calls optimal whatever a solver had when its time ran out
    else:
        word = pulp.LpStatus[returned].lower()
    return word if word in VERDICTS else "not_solved"


def _errors(point: Optimality) -> str:
    return (
        f"Primal infeasibility {point.primal_error:.1e}, dual infeasibility {point.dual_error:.1e}, "
        f"gap {point.gap:.1e}."
    )
