"""The exchangeable parts of a search. Each is made for one context, and leaves its domain at the level it found."""

from lpsolve.integer.core.context cimport Context
from lpsolve.integer.core.nodes cimport BY_BOUND, Node, Tree
from lpsolve.integer.core.pool cimport CutPool


cdef class Part:
    def __cinit__(self, Context context not None, *settings):
        self.context = context


cdef class Separator(Part):
    cdef int separate(self, CutPool pool, double budget) except -1 nogil:
        """Offer cuts against the node's point, at which the simplex is, that hold under the root's bounds."""
        return 0


cdef class Heuristic(Part):
    cdef int run(self, int timing, double budget) except -1 nogil:
        """Offer points, within about so much work; False if it did not try. The simplex stays as it was."""
        return 0


cdef class BranchingRule(Part):
    cdef int choose(self, Branching* choice) except -1 nogil:
        """Choose one of the node's fractional columns, or REDUCED. The simplex must be left as it was."""
        choice[0] = Branching(self.context.fractional[0], 0, 0)
        return 0


cdef class NodeSelector(Part):
    """Chooses among the open nodes. Unless it is overridden, it always takes the one with the best bound."""

    cdef Node* plunge(self, Tree tree, Node* last) noexcept nogil:
        """Return an open node near the last one, which is cheap to reach, or NULL to have the search jump."""
        return NULL

    cdef Node* jump(self, Tree tree) noexcept nogil:
        """Return any open node. The search separates cuts and runs heuristics at such a node."""
        return tree.heap[<int>BY_BOUND][0]


cdef class Reducer(Part):
    cdef int reduce(self, const Node* node) except -1 nogil:
        """Tighten the node's bounds by an argument other than propagation. False if the node can be dropped."""
        return True
