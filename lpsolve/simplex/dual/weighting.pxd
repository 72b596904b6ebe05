cdef enum Pricing:  # the choices of the option
    AUTOMATIC, STEEPEST_EDGE, DEVEX

cdef enum WeightRule:  # by which an iteration updates the dual pricing weights
    EXACT_WEIGHTS, DEVEX_WEIGHTS, ESTIMATED_WEIGHTS


cdef struct Weighting:
    int pricing
    int rule  # for the next iteration
    bint is_exact  # else the weights are estimated, but for a probe now and then
    int patience  # windows in a row that must speak for estimates
    int votes  # windows in a row that have done so

    # The counts and the work of the window of iterations under way.
    int iterations, solves
    double started_at, solve_work, wasted_work


cdef void start_weighting(Weighting* w, int pricing) noexcept nogil
cdef bint finish_iteration(Weighting* w, double work) noexcept nogil
