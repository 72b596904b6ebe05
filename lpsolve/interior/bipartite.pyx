"""The pattern and the constant entries of the barrier's Newton system: [0 A'; A 0], without the fixed columns."""

from basis.sparse.matrix cimport Matrix
from basis.sparse.memory cimport bytes_of, checked_index, doubles_of, ints_of
from lpsolve.simplex.core cimport SimplexCore
from lpsolve.simplex.state.state cimport State, is_fixed

import numpy as np

from basis.sparse.storage import Csc


def bipartite_matrix(SimplexCore simplex not None):
    """Return [0 A'; A 0] for a simplex's scaled program, and a mask of the rows that are equations."""
    cdef State s = simplex.state
    cdef const Matrix* a = &s.matrix
    cdef int j, k, place, entries = 0, n = s.columns
    lengths = np.zeros(s.variables + 1, np.int32)
    cdef int* end = ints_of(lengths) + 1
    for j in range(n):
        if not is_fixed(s, j):
            end[j] = a.start[j + 1] - a.start[j]
            entries = checked_index(entries + 2 * <long long>end[j])
            for k in range(a.start[j], a.start[j + 1]):
                end[n + a.index[k]] += 1
    starts = lengths.cumsum(dtype=np.int32)
    csc = Csc(s.variables, s.variables, starts, np.empty(entries, np.int32), np.empty(entries))
    cdef int* index = ints_of(csc.indices)
    cdef double* value = doubles_of(csc.data)
    lengths[1:] = starts[:s.variables]
    for j in range(n):
        if not is_fixed(s, j):
            for k in range(a.start[j], a.start[j + 1]):
                place = end[n + a.index[k]]
                index[end[j]], value[end[j]] = n + a.index[k], a.value[k]
                index[place], value[place] = j, a.value[k]
                end[j] += 1
                end[n + a.index[k]] += 1
    is_equation = np.empty(s.rows, bool)
    cdef signed char* flag = bytes_of(is_equation)
    for k in range(s.rows):
        flag[k] = is_fixed(s, n + k)
    return csc, is_equation
