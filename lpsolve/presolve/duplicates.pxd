from lpsolve.presolve.history cimport History
from lpsolve.presolve.problem cimport Problem


cdef int merge_duplicate_rows(Problem p, History history) except -1 nogil
cdef int merge_duplicate_columns(Problem p, History history) except -1 nogil
