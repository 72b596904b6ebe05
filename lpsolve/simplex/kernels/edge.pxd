cdef extern from "lpsolve/simplex/kernels/edge.h" nogil:
    # The entering column of a primal iteration.
    ctypedef struct Edge:
        double inverse_pivot
        double weight
        double is_reference
        double least_weight
