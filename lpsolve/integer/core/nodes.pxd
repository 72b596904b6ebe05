cimport cython

from basis.sparse.memory cimport Arena
from lpsolve.integer.domain.common cimport Predicate

cdef enum Order:
    BY_BOUND, BY_ESTIMATE


# A node is its difference from its parent. It lives while it is open or in use, or has a child that lives.
cdef struct Node:
    Node* parent
    Node* child[2]  # those that are open
    int depth
    int references
    int[2] place  # in the heap of each `Order`
    double[2] key  # its bound, and the estimate of its best point
    Predicate decision
    double distance  # by which that cuts off the parent's point
    double objective  # of its relaxation, once it has branched
    Predicate* inferences  # bounds that were found there, and that propagation would not find again
    int inference_count
    int* basis  # for its children to start from
    int basis_size


@cython.final
cdef class Tree:
    cdef Arena arena
    cdef Node** heap[2]
    cdef int count, room  # of open nodes

    cdef Node* add(self, Node* parent, Predicate decision, double bound, double estimate) except NULL nogil
    cdef Node* adopt(self, const Node* node) except NULL nogil
    cdef void take(self, Node* node) noexcept nogil
    cdef void release(self, Node* node) noexcept nogil
    cdef double least_bound(self) noexcept nogil
    cdef void clear(self) noexcept nogil


cdef void* copy_of(const void* block, size_t size) except NULL nogil
