from basis.sparse.memory cimport Arena

ctypedef unsigned long long Sum  # of products of residues, reduced only when it is read


cdef struct Entry:
    int row
    unsigned int value  # negated, so that every elimination is an addition


cdef class ModularLU:
    cdef Arena arena
    cdef readonly int order, rank
    cdef readonly long long prime
    cdef Sum ceiling  # a multiple of the prime, below which sums are kept
    cdef Sum* work  # by row
    cdef int* step_of  # by row: the step that pivoted on it, or -1
    cdef int* pivot_row  # by step, as are the next four
    cdef int* pivot_column
    cdef int* inverse  # of the pivot
    cdef int* start  # a step's column of U is entry[start:middle], and of L entry[middle:next start]
    cdef int* middle
    cdef Entry* entry
    cdef int count, room
    cdef signed char* pending  # by step: its row is nonzero in the column at hand
    cdef signed char* is_listed  # by row: it is among the `listed`, the column's rows that have no pivot yet
    cdef int* listed
    cdef int listed_count

    cdef long long eliminate(self, int column, const int* preference) except -1 nogil
    cdef void pivot(self, int column, const int* preference) noexcept nogil
    cdef void store(self, int row, Sum value) noexcept nogil
    cdef void solve(self, int* x) noexcept nogil
    cdef void solve_transposed(self, int* y) noexcept nogil
