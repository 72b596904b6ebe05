"""One step of the simplex method in rational arithmetic, which is slow.

It takes the largest infeasibility (Dantzig's rule), or else the first (Bland 1977), which never cycles.
The program must have an optimum.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from basis.sparse.storage import Ints
from lpsolve.proof.rational.integers import Integer, Integers, Tick, approximate, bit_lengths, integers
from lpsolve.proof.rational.vertex import AT_LOWER, AT_UPPER, BASIC, Vertex
from lpsolve.proof.standard_form import Mask, Statuses


def pivot(vertex: Vertex, by_first: bool) -> Statuses:
    """The next basis after one that is not optimal."""
    return _dual_step(vertex, by_first) if vertex.is_dual_feasible else _primal_step(vertex, by_first)


def _dual_step(vertex: Vertex, by_first: bool) -> Statuses:
    too_low, too_high = vertex.violations
    leaving = _choose(too_low | too_high, np.where(too_low, *vertex.room), -vertex.program.exponents, by_first)
    rates = vertex.price(vertex.unit_vector(leaving) * (1 if too_high[leaving] else -1)).numerators
    costs = vertex.reduced_costs.numerators
    candidates = np.flatnonzero(vertex.improving(rates)).tolist()
    entering = _least_ratio(((j, abs(costs[j]), abs(rates[j])) for j in candidates), vertex.program.tick)
    statuses = vertex.statuses.copy()
    statuses[leaving], statuses[entering] = AT_UPPER if too_high[leaving] else AT_LOWER, BASIC
    return statuses


def _primal_step(vertex: Vertex, by_first: bool) -> Statuses:
    """While bounds are broken, the cost is the sum of the violations."""
    program, (too_low, too_high) = vertex.program, vertex.violations
    gradient = integers((too_high.astype(int) - too_low).tolist())
    costs = (vertex.reduced_costs if vertex.is_feasible else vertex.price(gradient)).numerators
    entering = _choose(vertex.improving(costs), costs, program.exponents, by_first)
    rates = vertex.unit_vector(entering) * (1 if costs[entering] < 0 else -1)
    column = vertex.lu.solve(-program.matrix.times(rates, program.tick))
    rates *= column.denominator
    rates[vertex.basic] = column.numerators

    rising, falling = rates > 0, rates < 0
    meets_lower = (rising & too_low) | (falling & program.has_lower & ~too_low & ~too_high)
    meets_upper = (falling & too_high) | (rising & program.has_upper & ~too_low & ~too_high)
    distances = np.where(meets_upper, vertex.room[1], vertex.room[0])
    candidates = np.flatnonzero(meets_lower | meets_upper).tolist()
    leaving = _least_ratio(((j, abs(distances[j]), abs(rates[j])) for j in candidates), program.tick)
    statuses = vertex.statuses.copy()
    statuses[entering] = BASIC
    statuses[leaving] = AT_UPPER if meets_upper[leaving] else AT_LOWER  # the entering one itself, if it only flips
    return statuses


def _choose(candidates: Mask, sizes: Integers, exponents: Ints, by_first: bool) -> int:
    """The first candidate, or the one of largest scaled size."""
    chosen = np.flatnonzero(candidates)
    if by_first:
        return int(chosen[0])
    largest = (bit_lengths(sizes[chosen]) + exponents[chosen]).max()
    return int(chosen[abs(approximate(sizes[chosen], exponents[chosen] - largest)).argmax()])


def _least_ratio(candidates: Iterable[tuple[int, Integer, Integer]], tick: Tick) -> int:
    """The first of the (variable, distance, rate) whose distance over rate is least."""
    best, best_distance, best_rate = -1, 1, 0
    for variable, distance, rate in candidates:
        tick()
        if distance * best_rate < best_distance * rate:
            best, best_distance, best_rate = variable, distance, rate
    assert best >= 0, "a program with an optimum always has a blocking variable"
    return best
