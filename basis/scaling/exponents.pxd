from basis.sparse.matrix cimport Matrix
from basis.sparse.memory cimport Arena


cdef enum ScalingMethod:
    NO_SCALING
    MAX_MIN
    GEOMETRIC
    VARIANCE
    APPROXIMATE_VARIANCE
    INFINITY_NORM


# The scaled entry is a[i, j] * 2**(row_exponent[i] + column_exponent[j]). Both arrays are overwritten.
# Max-min takes no exponent in a line as more than `widest` below the highest.
cdef int find_scaling(const Matrix* matrix, int method, int* row_exponent, int* column_exponent,
                      Arena arena, int widest=*) except -1 nogil
