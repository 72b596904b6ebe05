from basis.graph.components cimport ComponentFinder
from basis.graph.matching cimport Matcher
from basis.ordering.p3 cimport P3
from basis.sparse.matrix cimport Matrix


cdef class P4:
    cdef int* row_list  # pivot k is (row_list[k], column_list[k])
    cdef int* column_list
    cdef int* block_start  # block b holds pivots block_start[b] to block_start[b + 1]
    cdef int blocks, structural_rank

    cdef Matcher matcher
    cdef ComponentFinder finder
    cdef P3 p3

    cdef void partition(self, const Matrix* columns, const Matrix* rows) noexcept nogil
    cdef void keep_whole(self, int order) noexcept nogil
    cdef void order_blocks(self, const Matrix* columns, const Matrix* rows) noexcept nogil
