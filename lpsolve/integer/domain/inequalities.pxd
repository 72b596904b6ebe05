cimport cython

from basis.sparse.lists cimport Pool, Span
from basis.sparse.memory cimport Arena
from lpsolve.integer.domain.domain cimport Domain


# The sum of value * literal over [start, end) of the entries is at most `limit`.
cdef struct Inequality:
    double slack  # the limit less the finite part of the least activity; it drifts, so nothing is concluded from it
    double reach  # the largest range of a term at the root: with more slack, nothing can follow
    int infinite  # terms of the least activity
    bint is_queued
    int start
    int end
    double limit  # rounded up
    long long last_use  # by `Inequalities.clock`


@cython.final
cdef class Inequalities:
    cdef Arena arena
    cdef Domain domain
    cdef Inequality* item
    cdef int count, room
    cdef int permanent  # the later ones are learned, and may be forgotten
    cdef Pool entries
    cdef Pool watches  # for each literal: the inequalities that have it, with its coefficients
    cdef Span* watching
    cdef int head  # the changes on the trail before it are in the slacks
    cdef int* queue
    cdef int queue_first, queue_end, queue_room
    cdef long long clock  # the number of inequalities that were ever added

    cdef int add(self, const int* literal, const double* value, int count, double limit) except -1 nogil
    cdef int set_limit(self, int number, double limit) except -1 nogil
    cdef int enqueue(self, int number) except -1 nogil
    cdef int catch_up(self) except -1 nogil
    cdef int rewind(self, int size) except -1 nogil
    cdef int propagate_next(self) except -2 nogil
    cdef int forget(self, int kept) except -1 nogil


cdef int propagate_terms(Domain d, const int* literal, const double* value, int count, Inequality* inequality,
                         int reason) except -1 nogil
