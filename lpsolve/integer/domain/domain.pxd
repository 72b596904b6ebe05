cimport cython

from basis.sparse.memory cimport Arena

cdef enum:  # reasons for a change. An inequality's is its number, and a clause's is FIRST_CLAUSE less its number.
    DECIDED = -1
    INFERRED = -2  # from the relaxation, which leaves no reason to analyse
    FIRST_CLAUSE = -3


cdef struct Change:
    int side
    int reason
    int previous  # the place on the trail of the side's change before, or NONE
    int level
    double value
    double before


@cython.final
cdef class Domain:
    cdef Arena arena
    cdef int columns
    cdef const signed char* is_integer
    cdef double tolerance
    cdef bint is_empty  # the bounds that the model gives some column leave it no value
    cdef double* bound  # of each side
    cdef double* root  # the bounds that hold in the whole tree
    cdef int* latest  # of each side, the place of its last change below the root; or NONE

    cdef Change* trail
    cdef int size, room
    cdef int* level_start
    cdef int level, level_room

    cdef int* changed  # columns, since the relaxation last took their bounds
    cdef int changed_count
    cdef signed char* is_changed

    cdef double work  # of the whole search but the simplex, counted as that does
    cdef double* witness  # in the checking mode, an optimum that must not be lost, by sides; else NULL

    cdef int tighten(self, int side, double value, int reason) except -1 nogil
    cdef int open_level(self) except -1 nogil
    cdef void backtrack(self, int level) noexcept nogil
    cdef int check_witness(self, const char* what) except -1 nogil
    cdef int check_inequality(self, const int* side, const double* value, int count, double limit) except -1 nogil


cdef int lose_witness(const char* what) except -1 nogil


cdef inline double lower_of(Domain d, int j) noexcept nogil:
    return d.bound[2 * j]


cdef inline double upper_of(Domain d, int j) noexcept nogil:
    return -d.bound[2 * j + 1]


cdef inline double width(const double* bound, int side) noexcept nogil:
    """The range of a side's column, under the present bounds or the root's."""
    return -bound[side ^ 1] - bound[side]


cdef inline bint is_fixed(Domain d, int j) noexcept nogil:
    return width(d.bound, 2 * j) == 0


cdef inline bint is_binary(Domain d, int j) noexcept nogil:
    """At the root. Each side of such a column is a literal, which is true once its bound has risen."""
    return d.is_integer[j] and d.root[2 * j] == 0 and d.root[2 * j + 1] == -1


cdef inline double true_value(int side) noexcept nogil:
    """The bound that makes a binary column's side true."""
    return 1 - (side & 1)


cdef inline double truth(const double* x, int side) noexcept nogil:
    """How true a binary column's side is at a point, from 0 to 1."""
    return 1 - x[side >> 1] if side & 1 else x[side >> 1]


cdef inline void note_change(Domain d, int j) noexcept nogil:
    d.changed[d.changed_count] = j
    d.changed_count += not d.is_changed[j]
    d.is_changed[j] = True
