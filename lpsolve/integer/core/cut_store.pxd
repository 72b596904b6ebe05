cimport cython

from basis.sparse.memory cimport Arena
from lpsolve.integer.domain.problem cimport Problem, Row


# A row of the model or a cut, as one worker's relaxation knows it.
cdef struct StoredRow:
    Row row
    int number  # which outlasts its position in the store: a row of the model has its own, and the cuts count on
    int place  # in the relaxation, or NONE
    int age  # of a cut: the solves since it last had a dual
    long long last_use  # of a cut, by `CutStore.clock`


@cython.final
cdef class CutStore:
    cdef Arena arena
    cdef Problem problem
    cdef StoredRow* item  # the model's rows, and after them the cuts in the order of their numbers
    cdef int count, room
    cdef int next_number
    cdef long long clock  # the number of times that cuts have left the relaxation
    cdef long long entries  # of the cuts
    cdef long long most_entries  # of the cuts outside the relaxation
    cdef long long freed  # cuts

    cdef int add(self, const int* index, const double* value, int count, double limit) except -1 nogil
    cdef int new_number(self) except -1 nogil
    cdef int position_of(self, int number) noexcept nogil
    cdef int free_idle_cuts(self, int* row_at) except -1 nogil
