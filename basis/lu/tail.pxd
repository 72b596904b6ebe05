cdef bint factor_square(double* a, int order, int* rows, double smallest_pivot) noexcept nogil
