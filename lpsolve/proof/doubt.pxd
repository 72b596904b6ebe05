from lpsolve.proof.checker cimport Checker, Worst

cdef enum Cause:
    NO_DOUBT
    ACTIVITY
    REDUCED_COST
    CANCELLATION
    OBJECTIVE
    CERTIFICATE
    MARGIN

cdef struct Doubt:
    Cause cause
    int index  # the variable at which the doubt arises

cdef double DATA_ROUNDING

cdef Doubt doubt_of_optimum(Checker c, double feasibility, double optimality) noexcept nogil
cdef Doubt doubt_of_farkas(Checker c, Worst residual, double margin) noexcept nogil
cdef Doubt doubt_of_ray(Checker c, Worst drift, double gain) noexcept nogil
