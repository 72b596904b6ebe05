from lpsolve.integer.core.context cimport Context
from lpsolve.integer.core.nodes cimport Node, Tree
from lpsolve.integer.core.pool cimport CutPool

cdef enum Timing:
    CUT_ROUND = 1  # at the root
    AFTER_CUTS = 2
    PLUNGE = 4  # at a node to which the search has jumped
    EVERY_NODE = 8

cdef enum:
    REDUCED = -2  # in place of a column: the node's bounds have changed, or it has no point


cdef struct Branching:
    int column
    double down_gain  # estimates
    double up_gain


cdef class Part:
    cdef Context context
    cdef readonly double work
    cdef readonly long long calls, successes


cdef class Separator(Part):
    cdef bint is_cheap  # enough for the tree
    cdef int failures, pause  # calls in a row that found nothing, and the rounds that it is yet to sit out
    cdef int separate(self, CutPool pool, double budget) except -1 nogil


cdef class Heuristic(Part):
    cdef int timing
    cdef double share  # of the search's other work that it gets, more or less as it succeeds
    cdef int run(self, int timing, double budget) except -1 nogil


cdef class BranchingRule(Part):
    cdef int choose(self, Branching* choice) except -1 nogil


cdef class NodeSelector(Part):
    cdef Node* plunge(self, Tree tree, Node* last) noexcept nogil
    cdef Node* jump(self, Tree tree) noexcept nogil


cdef class Reducer(Part):
    cdef int reduce(self, const Node* node) except -1 nogil
