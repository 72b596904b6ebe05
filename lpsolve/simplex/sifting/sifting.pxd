cimport cython

from lpsolve.simplex.dual.iteration cimport DualSimplex
from lpsolve.simplex.sifting.working_rows cimport WorkingRows
from lpsolve.simplex.state.state cimport State


@cython.final
cdef class Sifting:
    cdef State whole, part
    cdef DualSimplex dual, part_dual
    cdef WorkingRows rows
    cdef double size  # of the whole: its entries and variables
    cdef int intake  # the most violated rows that the next round may take in
    cdef double settled  # the part's work that the whole has been charged with

    # The present series of rounds, which may pause between two.
    cdef bint is_on_working_rows, is_trial
    cdef long long first_iteration
    cdef int outcome  # of the last round
    cdef double recent_work, recent_iterations  # each earlier round counts half as much as the next

    cdef int advance(self) except -1 nogil
    cdef void begin_rounds(self) noexcept nogil
    cdef int run_rounds(self) except -1 nogil
    cdef void set_intake(self, double rows) noexcept nogil
    cdef int run_round(self, double most_work) except -1 nogil
    cdef int make_part(self) except -1 with gil
    cdef double settle_work(self) noexcept nogil
    cdef void keep_round(self) noexcept nogil
