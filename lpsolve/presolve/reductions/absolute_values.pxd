from lpsolve.presolve.postsolve cimport Stack
from lpsolve.presolve.problem cimport Problem, Row
from lpsolve.presolve.reductions.locks cimport Locks


cdef int fold_absolute_value(Problem p, Stack stack, int j, const Locks* locks) except -1 nogil
cdef double ratio_apart_from(Problem p, const Row* row, const Row* base, int j) noexcept nogil
