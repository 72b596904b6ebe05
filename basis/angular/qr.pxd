from basis.angular.factors cimport Factors


cdef int factor_qr(Factors factors) except -1 nogil
cdef int find_dependent(Factors factors, int k, int first) noexcept nogil
cdef int repair(Factors factors, int* basic, int first_logical) except -1 nogil
