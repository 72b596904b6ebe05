from lpsolve.presolve.history cimport History
from lpsolve.presolve.problem cimport Problem

cdef enum:
    KEPT, ELIMINATED, TOO_MUCH_FILL


cdef int eliminate_doubleton(Problem p, History history, int i) except -1 nogil
cdef int eliminate_if_free(Problem p, History history, int j, int most_fill) except -1 nogil
