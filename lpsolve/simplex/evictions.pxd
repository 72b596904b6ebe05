from lpsolve.simplex.dual.iteration cimport DualSimplex
from lpsolve.simplex.state.state cimport State


cdef int pivot_rows_in(State s, DualSimplex dual, const signed char* is_deleted) except -1 with gil
cdef int pivot_columns_out(State s, DualSimplex dual, const signed char* is_deleted) except -1 nogil
