"""Decide in rational arithmetic whether a model is infeasible, is unbounded, or has an optimum, and find the proof.

Mostly the basis at hand is optimal, or soon made so. If not, two programs that always have an optimum decide: the
least sum of violations, and the best direction along which no bound is ever met.
"""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from basis.sparse.storage import Floats
from lpsolve.control.budget import Stopped
from lpsolve.control.outcomes import LIMITS
from lpsolve.decimals import Place
from lpsolve.linear.remedies.elastic import elastic_model, elastic_start
from lpsolve.linear.remedies.exact.search import ExactSearch, TooCostly
from lpsolve.linear.run import Run
from lpsolve.model import Model, matrix_of
from lpsolve.proof.certificates import first_crossed
from lpsolve.proof.rational.integers import Fractions, Integers, quotient
from lpsolve.proof.rational.program import RationalProgram
from lpsolve.proof.rational.vertex import BASIC, RationalVertex
from lpsolve.proof.standard_form import Statuses, basis_of, bounds_of, statuses_of
from lpsolve.proof.verdict import Answer, Verdict, check, settled
from lpsolve.result import Status
from lpsolve.stated import stated_values

_MESSAGES = {
    Status.OPTIMAL: "The basis is optimal, as proven in rational arithmetic.",
    Status.INFEASIBLE: "No point meets all constraints, as proven in rational arithmetic.",
    Status.UNBOUNDED: "The objective improves without end along the ray, as proven in rational arithmetic.",
}


def prove_exactly(model: Model, run: Run, verdict: Verdict) -> tuple[Verdict, Fraction | None]:
    """Return the verdict that holds for the model's decimal data, and the exact objective if there is an optimum."""
    search, objective, claim = ExactSearch(run), None, verdict.answer
    try:
        if claim.status in LIMITS:
            raise Stopped(claim.status)
        if first_crossed(model) < 0:  # rounding keeps the order of two numbers, so bounds that cross do so exactly
            verdict, objective = _decide(search, RationalProgram(model, stated_values(model), search.tick), claim)
    except (Stopped, KeyboardInterrupt) as stop:
        status = stop.status if isinstance(stop, Stopped) else Status.INTERRUPTED
        verdict = check(model, claim._replace(status=status, certificate=None), run.options)
        seems = f"The model seems {claim.status}, but that is" if claim.status in _MESSAGES else "The answer is"
        verdict = verdict._replace(message=f"{verdict.message} {seems} not proven in rational arithmetic.")
    proven = verdict.answer.status in _MESSAGES
    run.stats["exact"] = {"proven": proven, "refinements": search.refinements, "pivots": search.pivots}
    run.lap("exact")
    return verdict, objective


def decide_within(search: ExactSearch, model: Model, claim: Answer) -> Verdict | None:
    """Return the exact verdict, or None if it takes more ticks than the search has left."""
    try:
        return _decide(search, RationalProgram(model, stated_values(model), search.tick), claim)[0]
    except TooCostly:
        return None


def _decide(search: ExactSearch, program: RationalProgram, claim: Answer) -> tuple[Verdict, Fraction | None]:
    """Refine the claimed basis. If it is not optimal then, decide feasibility first and boundedness next."""
    model, statuses = program.model, statuses_of(claim.basis)
    if (crossed := program.first_crossed()) is not None:
        name = (*model.col_names, *model.row_names)[crossed]
        message = f"The bounds of {name!r} cross, by less than floating point can tell: no value fits."
        return _verdict(search, model, claim._replace(status=Status.INFEASIBLE, certificate=None), message), None

    is_feasible = False
    if claim.status is not Status.INFEASIBLE:
        vertex = search.refine(RationalVertex(program, statuses))[0]
        if vertex.is_optimal:
            return _optimum(search, vertex)
        statuses, is_feasible = vertex.statuses, vertex.is_feasible
    if not is_feasible:
        nearest = _least_violation(search, program, statuses)
        statuses = _without_elastics(nearest, program)
        if nearest.objective > 0:
            farkas = _direction(nearest.reduced_costs.numerators[nearest.program.columns :], search)
            answer = Answer(Status.INFEASIBLE, claim.x, claim.duals, basis_of(statuses, program.columns), farkas)
            return _verdict(search, model, answer), None
        vertex = RationalVertex(program, statuses)

    steepest = _best_direction(search, program, statuses)
    if steepest.objective == 0:
        return _optimum(search, search.optimize(program, statuses))
    assert vertex.is_feasible
    ray = _direction(steepest.values.numerators[: program.columns], search)
    return _verdict(search, model, rounded_answer(Status.UNBOUNDED, vertex)._replace(certificate=ray)), None


def _least_violation(search: ExactSearch, program: RationalProgram, statuses: Statuses) -> RationalVertex:
    """Return the optimum of the elastic program, which measures the violations in scaled units."""
    elastic = elastic_model(program.model, np.ldexp(1.0, program.exponents[program.columns :]))
    stated = {key: value for key, value in program.stated.items() if key[0] not in (Place.COST, Place.OFFSET)}
    start = elastic_start(basis_of(statuses, program.columns))
    return search.optimize(
        RationalProgram(elastic, stated, search.tick), statuses_of(search.approach(elastic, start).basis)
    )


def _without_elastics(nearest: RationalVertex, program: RationalProgram) -> Statuses:
    """Turn an elastic basis into the model's: a row's logical variable replaces the columns parallel to it."""
    columns, plus, minus, rows = np.split(nearest.statuses, program.columns + program.rows * np.arange(3))
    return np.concatenate([columns, np.where((plus == BASIC) | (minus == BASIC), np.int8(BASIC), rows)])


def _best_direction(search: ExactSearch, program: RationalProgram, statuses: Statuses) -> RationalVertex:
    """Optimise with the finite bounds at 0 and the infinite ones at 1. The optimum is a ray unless its cost is 0."""
    model, columns = program.model, program.columns
    lower, upper = (np.where(np.isinf(bounds), np.sign(bounds), 0) for bounds in bounds_of(model))
    cone = Model(
        model.c, matrix_of(model), lower[columns:], upper[columns:], lower[:columns], upper[:columns], model.sense
    )
    stated = {key: value for key, value in program.stated.items() if key[0] in (Place.ENTRY, Place.COST)}
    start = search.approach(cone, basis_of(statuses, columns)).basis
    return search.optimize(RationalProgram(cone, stated, search.tick), statuses_of(start))


def _direction(numerators: Integers, search: ExactSearch) -> Floats:
    """Scale an exact direction so that its largest entry has size 1, and round it."""
    return Fractions(numerators, abs(numerators).max()).rounded(search.tick)


def rounded_answer(status: Status, vertex: RationalVertex) -> Answer:
    """Round an exact vertex to an answer in doubles."""
    program, columns = vertex.program, vertex.program.columns
    x = Fractions(vertex.values.numerators[:columns], vertex.values.denominator).rounded(program.tick)
    duals = Fractions(vertex.reduced_costs.numerators[columns:], vertex.reduced_costs.denominator).rounded(program.tick)
    return Answer(status, x, duals if program.cost_unit > 0 else 0.0 - duals, basis_of(vertex.statuses, columns))


def _optimum(search: ExactSearch, vertex: RationalVertex) -> tuple[Verdict, Fraction]:
    answer, objective = rounded_answer(Status.OPTIMAL, vertex), quotient(*vertex.objective.as_integer_ratio())
    verdict = _verdict(search, vertex.program.model, answer)
    return settled(verdict, answer, (objective, math.ulp(objective))), vertex.objective


def _verdict(search: ExactSearch, model: Model, answer: Answer, message: str = "") -> Verdict:
    verdict = settled(check(model, answer, search.run.options, as_given=True), answer)
    return verdict._replace(answer=answer, message=message or _MESSAGES[answer.status])
