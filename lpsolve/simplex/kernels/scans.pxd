from lpsolve.simplex.kernels.edge cimport Edge


cdef extern from "lpsolve/simplex/kernels/scans.h" nogil:
    # List the j in [start, end) with rate = sign * row[j] * move[j] > least and d[j] * move[j] <= bound * rate.
    int screen_ratios(const double* row, const double* d, const signed char* move, int start, int end,
                      double sign, double least, double bound, int* found)

    # d -= step * row, then row = 0
    void subtract_and_clear(double* d, double* row, double step, int n)

    # Goldfarb and Reid's recurrence, given each edge's product with the entering one; then product = 0
    void update_edges(double* weight, const signed char* is_reference, const double* row, double* product,
                      Edge edge, int n)

    # merit = d * d / weight where -move * d > tolerance, and zero elsewhere
    void rank_columns(double* merit, const double* d, const signed char* move, const double* weight,
                      double tolerance, int n)
