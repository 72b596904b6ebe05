from lpsolve.presolve.postsolve cimport Stack
from lpsolve.presolve.problem cimport Problem


cdef int merge_duplicate_rows(Problem p, Stack stack) except -1 nogil
cdef int merge_duplicate_columns(Problem p, Stack stack) except -1 nogil
