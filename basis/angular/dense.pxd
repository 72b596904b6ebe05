cdef extern from "basis/angular/dense.h" nogil:
    ctypedef struct DenseKernels:
        void (*multiply)(const double*, Py_ssize_t, int, int, double, const double*, double*) noexcept nogil
        void (*multiply_transposed)(const double*, Py_ssize_t, int, int, double, const double*, double*) noexcept nogil
        void (*solve)(const double*, Py_ssize_t, int, int, double*) noexcept nogil
        void (*solve_transposed)(const double*, Py_ssize_t, int, int, double*) noexcept nogil
        void (*rotate)(double*, double*, int, int, double, double) noexcept nogil

    const DenseKernels* dense_kernels(bint portable)
