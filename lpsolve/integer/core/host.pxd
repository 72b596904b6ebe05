cdef class Host:
    cdef public bint is_presolved  # the program is not the one that was given, and a search of that can follow

    cpdef object poll(self)
    cpdef object stop(self, int outcome)
    cpdef double accept(self, object x) except? -1
    cpdef int solve_cold(self, object simplex, long long iterations) except -1
    cpdef tuple settle(self, object lower, object upper)
    cpdef tuple search_neighbourhood(self, object lower, object upper, double cutoff, double work)
