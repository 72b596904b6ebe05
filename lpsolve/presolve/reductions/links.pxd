from lpsolve.presolve.postsolve cimport Stack
from lpsolve.presolve.problem cimport Problem
from lpsolve.presolve.reductions.locks cimport Locks


cdef int close_link(Problem p, Stack stack, int j, const Locks* locks) except -1 nogil
