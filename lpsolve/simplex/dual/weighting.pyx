"""Choose, as the dual simplex runs, between exact steepest-edge weights and estimated ones, by their counted work.

Exact weights cost one more FTRAN an iteration, which on some models is most of the work. Estimates cost more
iterations, and a wasted BTRAN whenever the chosen row's weight proves too low. Both costs are watched in either state,
so a choice is taken back when it no longer pays.
"""

cdef enum:
    WINDOW = 200  # iterations between decisions
    PROBE = 25  # while estimating, one iteration in this many is exact, to show what that would cost

cdef double COSTLY = 2.5  # times all other work: the FTRAN is given up only for a gain that poor estimates cannot undo
cdef double MORE_ITERATIONS = 0.5  # what poor estimates add


cdef void start_weighting(Weighting* w, int pricing) noexcept nogil:
    w.pricing, w.is_exact, w.patience, w.started_at = pricing, pricing != DEVEX, 2, -1
    w.rule = DEVEX_WEIGHTS if pricing == DEVEX else EXACT_WEIGHTS


cdef bint finish_iteration(Weighting* w, double work) noexcept nogil:
    """Set the next iteration's rule, given all work so far. Return True on going back to exact weights."""
    if w.pricing != AUTOMATIC:
        return False
    cdef bint was_exact = w.is_exact
    w.iterations += 1
    w.solves += w.rule == EXACT_WEIGHTS
    if w.iterations == WINDOW:
        decide(w, work)
    if w.iterations == WINDOW or w.started_at < 0:
        w.iterations, w.solves, w.started_at, w.solve_work, w.wasted_work = 0, 0, work, 0, 0
    w.rule = EXACT_WEIGHTS if w.is_exact or w.iterations % PROBE == 0 else ESTIMATED_WEIGHTS
    return w.is_exact and not was_exact


cdef void decide(Weighting* w, double work) noexcept nogil:
    """Choose between exact and estimated weights, at the end of a window of iterations."""
    cdef double other = work - w.started_at - w.solve_work - w.wasted_work
    cdef double solves = w.solve_work * WINDOW / w.solves
    if w.is_exact:
        w.votes = w.votes + 1 if solves > COSTLY * other else 0
        w.is_exact = w.votes < w.patience
    elif solves < MORE_ITERATIONS * (other + w.wasted_work) + w.wasted_work:
        w.is_exact, w.votes, w.patience = True, 0, 2 * w.patience  # a return costs new weights, so each is rarer
