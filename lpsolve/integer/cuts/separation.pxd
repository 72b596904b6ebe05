cimport cython

from basis.sparse.memory cimport Arena
from lpsolve.integer.core.context cimport Context
from lpsolve.integer.core.pool cimport CutPool


@cython.final
cdef class Separation:
    cdef Arena arena
    cdef Context context
    cdef CutPool pool
    cdef readonly tuple separators
    cdef void** separator
    cdef int count
    cdef readonly int rounds  # at the root
    cdef int most_rounds, stalls
    cdef bint is_root_done
    cdef bint is_given_up
    cdef bint has_inherited  # cuts, whose gain is not known
    cdef double first_objective, last_objective
    cdef double tree_work

    cdef int round_at_root(self) except -1 nogil
    cdef int give_up_if_useless(self) except -1 nogil
    cdef int round_in_tree(self) except -1 nogil
