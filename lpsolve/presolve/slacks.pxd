from lpsolve.presolve.history cimport History
from lpsolve.presolve.problem cimport Problem


cdef int absorb_slack(Problem p, History history, int j) except -1 nogil
