from basis.sparse.memory cimport Arena


# Compressed columns: column j is index[start[j]:start[j + 1]], with the same slice of value.
cdef struct Matrix:
    int rows
    int columns
    int* start
    int* index
    double* value


cdef Matrix view_matrix(object csc) except *
cdef object export_matrix(const Matrix* matrix)
cdef int allocate_matrix(Matrix* matrix, Arena arena, int rows, int columns, long long entries) except -1 nogil
cdef void transpose(const Matrix* matrix, Matrix* result) noexcept nogil
