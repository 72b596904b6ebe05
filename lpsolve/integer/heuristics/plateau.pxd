from lpsolve.integer.core.parts cimport Heuristic


cdef class PlateauHeuristic(Heuristic):
    cdef double least_budget

    cdef int search(self, double end) except -1 nogil
