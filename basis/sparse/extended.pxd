cdef extern from "basis/sparse/extended.h" nogil:
    ctypedef struct Extended:
        pass

    Extended extend(double a)
    void add_product(Extended* total, double a, double b)
    double rounded(Extended total)
