from basis.lu.elimination cimport Elimination
from basis.sparse.matrix cimport Matrix
from basis.sparse.memory cimport Arena


cdef class Submatrix:
    cdef int order
    cdef Matrix columns, rows  # `rows` is the transpose
    cdef int* basis_row  # of each row
    cdef int* basis_position  # of each column

    cdef Arena arena
    cdef int* own_row  # of each row of the basis
    cdef long long room

    cdef int extract(self, Elimination e) except -1 nogil
