"""Decide a model in double-double arithmetic, from a basis that is nearly right.

Correction problems let the floating-point simplex do most of the work (Gleixner, Steffy and Wolter 2016). Where it
makes no progress, pivots in double-double take over, in runs that double in length.
"""

from __future__ import annotations

import numpy as np

from basis.sparse.storage import Floats
from lpsolve.linear.remedies.corrections import Correction, Corrector
from lpsolve.model import Model
from lpsolve.proof.double_double.pivoting import DoubleDoublePivoting
from lpsolve.proof.double_double.program import DoubleDoubleProgram
from lpsolve.proof.double_double.vertex import BASIC, FREE, DoubleDoubleVertex, IllConditioned
from lpsolve.proof.pivoting import Certificate
from lpsolve.proof.standard_form import basis_of, statuses_of
from lpsolve.proof.verdict import Answer, Verdict, check, settled
from lpsolve.result import Basis, Status

PIVOTING_WORK = 1e8  # pivots times the entries that each passes over: a few seconds in all
PIVOT_OVERHEAD = 2e4  # what the interpreter adds to a pivot, in entries
FAR_FROM_ZERO = 1e6  # beyond it, rounding a value to double can cost its rows more than the simplex aims for


def refine(model: Model, corrector: Corrector, start: Basis) -> Verdict | None:
    """Return the verdict of double-double, or None if the bases are too ill-conditioned or the pivots too many."""
    options = corrector.run.options
    corrector.tick()
    try:
        with np.errstate(all="ignore"):  # what overflows ends as IllConditioned
            vertex, certificate = _decide(
                corrector, DoubleDoubleVertex(DoubleDoubleProgram(model, options), statuses_of(start))
            )
            if certificate is None:
                vertex = _nearer_zero(corrector, vertex)
            answer = _answer(vertex, certificate)
            objective = vertex.objective() if certificate is None else None
    except IllConditioned:
        return None
    verdict = check(model, answer, options)
    # An infeasibility may be too narrow for a certificate in doubles, and is then a near miss.
    return settled(verdict, answer, objective) if verdict.holds or answer.status is Status.INFEASIBLE else None


def _decide(corrector: Corrector, vertex: DoubleDoubleVertex) -> tuple[DoubleDoubleVertex, Certificate | None]:
    """Return an optimal vertex, or one with the proof that there is no optimum."""
    most_pivots, run_length = PIVOTING_WORK / (PIVOT_OVERHEAD + len(vertex.program.scaled.data)), 1

    def count_pivot() -> None:
        if corrector.pivots >= most_pivots:
            raise IllConditioned
        corrector.count_pivot()

    while True:
        pivoting = DoubleDoublePivoting(*_corrected(corrector, vertex))
        certificate = pivoting.run(run_length, count_pivot)
        vertex, run_length = pivoting.vertex, 2 * run_length
        if certificate is not None or vertex.is_optimal:
            return vertex, certificate


def _corrected(corrector: Corrector, vertex: DoubleDoubleVertex) -> tuple[DoubleDoubleVertex, Floats | None]:
    """Follow the correction problems. If one has no optimum, return the variables' weights in its proof too."""
    vertex, failed = corrector.refine(vertex)
    if failed is None or failed.answer.certificate is None:
        return vertex, None
    return vertex.moved_to(failed.statuses), _weights(vertex.program, failed)


def _weights(program: DoubleDoubleProgram, failed: Correction) -> Floats | None:
    """Return the weight of each variable in the Farkas sum or the ray of a correction problem."""
    certificate = failed.answer.certificate
    if certificate is not None and failed.answer.status is Status.INFEASIBLE:
        return program.transposed_times(certificate)
    return certificate


def _nearer_zero(corrector: Corrector, vertex: DoubleDoubleVertex) -> DoubleDoubleVertex:
    """Of tied optima, prefer one that leaves no column on a huge bound, since that one survives rounding."""
    program = vertex.program
    is_idle = (vertex.statuses != BASIC) & (vertex.reduced_costs == 0) & (program.lower[0] < 0) & (program.upper[0] > 0)
    is_idle &= abs(vertex.values[0] * program.units) > FAR_FROM_ZERO
    if not is_idle.any():
        return vertex
    other, certificate = _decide(corrector, vertex.moved_to(np.where(is_idle, np.int8(FREE), vertex.statuses)))
    return other if certificate is None else vertex


def _answer(vertex: DoubleDoubleVertex, certificate: Certificate | None) -> Answer:
    """Round a vertex to an answer in the model's own units."""
    program, n = vertex.program, vertex.program.columns
    x, duals = vertex.values[0, :n] * program.units[:n] + 0.0, program.sign * vertex.duals / program.units[n:] + 0.0
    status, vector = certificate or (Status.OPTIMAL, None)
    return Answer(status, x, duals, basis_of(vertex.statuses, n), vector)
