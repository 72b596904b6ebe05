from lpsolve.presolve.history cimport History
from lpsolve.presolve.problem cimport Problem


cdef int reduce_column(Problem p, History history, int j) except -1 nogil
cdef int fix_column(Problem p, History history, int j, int side, int kind) except -1 nogil
cdef int fix_dominated_columns(Problem p, History history) except -1 nogil
