from basis.angular.factors cimport Factors
from basis.sparse.matrix cimport Matrix


cdef void keep_entering(Factors factors) noexcept nogil
cdef int bup(Factors factors, int position, const Matrix* matrix, int j, int entering_block,
             int logical_row) except -1 nogil
cdef int remove_column(Factors factors, int position) except -1 nogil
cdef void remove_row(Factors factors, int row, int position, double head) noexcept nogil
