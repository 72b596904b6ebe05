from basis.angular.factors cimport Factors


cdef int bch(Factors factors) except -1 nogil
