from lpsolve.integer.core.context cimport Context
from lpsolve.integer.domain.common cimport Literal

cdef enum Verdict:
    CLOSED  # the node needs no more work
    AGAIN  # its relaxation is to be solved again
    SPLIT  # on the literal and its negation


cdef int settle_integral(Context c, double* bound, Literal* split) except -1 nogil
cdef int settle_unsolved(Context c, int finding, double* bound, Literal* split) except -1 nogil
