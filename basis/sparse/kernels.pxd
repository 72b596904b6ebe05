from basis.sparse.bits cimport Pair


cdef extern from "basis/sparse/kernels.h" nogil:
    # y -= a * x, over n entries
    void subtract_multiple(double* y, const double* x, double a, int n)

    # y += a * x
    void add_pair_multiple(Pair* y, const double* x, Pair a, int n)

    # c -= a @ b, for parts of column-major matrices of one stride; a is rows x depth
    void subtract_product(double* c, const double* a, const double* b, int rows, int columns, int depth,
                          Py_ssize_t stride)

    # List the large entries and return their number; the others become zero
    int list_large(double* x, int start, int end, double size, int* listed)

    # The first index of the maximum of n > 0 entries
    int largest_entry(const double* x, int n)
