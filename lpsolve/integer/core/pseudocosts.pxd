cimport cython


# What branching has shown of raising the bound of one side.
cdef struct History:
    double gain  # in the objective, per unit by which the point was cut off: the mean
    double gains  # the number of observations
    double inferences  # bounds that propagation then tightened: the mean
    double trials
    double cutoffs  # trials that left no point
    double conflicts  # grows each time that the side is part of a conflict, the more the later


@cython.final
cdef class Pseudocosts:
    cdef readonly object table  # a row for each side and a last one for all together, which `side` points into
    cdef History* side
    cdef History* overall
    cdef int sides
    cdef double conflict_weight

    cdef void observe_gain(self, int side, double gain) noexcept nogil
    cdef void observe_trial(self, int side, int inferences, bint is_cut_off) noexcept nogil
    cdef void observe_conflict(self, int side) noexcept nogil
    cdef void age_conflicts(self) noexcept nogil
    cdef double score(self, int column, double down_gain, double up_gain) noexcept nogil


cdef inline double unit_gain(Pseudocosts p, int side) noexcept nogil:
    return p.side[side].gain if p.side[side].gains else p.overall.gain
