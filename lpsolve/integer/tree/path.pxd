cimport cython

from basis.sparse.memory cimport Arena
from lpsolve.integer.core.context cimport Context
from lpsolve.integer.core.nodes cimport Node, Tree
from lpsolve.integer.domain.common cimport Predicate


@cython.final
cdef class Path:
    cdef Arena arena
    cdef Context context
    cdef Tree tree
    cdef Node* end  # the node at hand, or the last one; it has a reference from here
    cdef Node** node  # at each level of the domain
    cdef int room
    cdef Node* solved  # the node whose basis the simplex has
    cdef int* codes
    cdef int code_room
    cdef Predicate* inferred
    cdef int inferred_room

    cdef int enter(self, Node* node) except -1 nogil
    cdef int take_basis(self) except -1 nogil
    cdef int record(self) except -1 nogil
    cdef void leave(self) noexcept nogil
