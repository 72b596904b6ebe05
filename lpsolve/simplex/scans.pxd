cdef extern from "lpsolve/simplex/scans.h" nogil:
    # List the j in [start, end) with rate = sign * row[j] * move[j] > least and d[j] * move[j] <= bound * rate.
    int screen_ratios(const double* row, const double* d, const signed char* move, int start, int end,
                      double sign, double least, double bound, int* found)

    # d -= step * row, then row = 0
    void subtract_and_clear(double* d, double* row, double step, int n)
