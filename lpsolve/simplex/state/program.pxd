from basis.sparse.matrix cimport Matrix


# A linear program in arrays that its caller owns, as the simplex loads it.
# Optimise cost . x over row_lower <= A x <= row_upper and col_lower <= x <= col_upper. No bounds cross.
cdef struct ProgramView:
    Matrix matrix
    const double* cost
    const double* col_lower
    const double* col_upper
    const double* row_lower
    const double* row_upper
    double sign  # 1 to minimise, -1 to maximise
