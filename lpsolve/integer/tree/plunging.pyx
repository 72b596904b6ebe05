"""The default node selector: plunges, and jumps to the best estimate (Achterberg 2007, sections 6.3 to 6.6).

The search plunges from a node into a child or a sibling while their bounds are promising, and then jumps to the node
with the best estimate, or now and then the best bound. The more of the gap is closed, the less the order matters, and
the longer the plunges are.

Among unbounded integer columns a plunge can go on for ever and pass every point. So until there is an incumbent, one
that is very deep ends, and some jumps are to the shallowest node.
"""

cimport cython
from libc.math cimport INFINITY

from lpsolve.integer.core.context cimport Context
from lpsolve.integer.core.nodes cimport BY_BOUND, BY_ESTIMATE, Node, Tree
from lpsolve.integer.core.parts cimport NodeSelector

cdef enum:
    BOUND_PERIOD = 4  # one jump in so many is to the best bound
    MOST_BACKTRACKS = 20  # of one plunge
    DEEP = 20  # branchings on each integer column, on average

cdef double PLUNGE_GAP = 0.5  # a plunge goes on while its bound is within this part of the gap, plus the part closed
cdef double STUCK_WORK = 1e9, STUCK_GAP = 0.25  # a tree is stuck if after this work it has closed less of the gap
cdef double PROVING_SHARE = 0.6, PROVING_GAP = 0.02  # of the further work, for plunges within this part of the gap


@cython.final
cdef class Plunging(NodeSelector):
    cdef bint is_proving  # this plunge is for the bound alone
    cdef double proving_work, jump_work  # of all such plunges, and of the search until the last jump
    cdef long long jumps
    cdef int depth, backtracks  # of the node at which this plunge began, and its returns to a node above

    cdef Node* plunge(self, Tree tree, Node* last) noexcept nogil:
        """Return a child of the last node, or else the nearest open node above it, if its bound is promising."""
        cdef Node* above = last
        cdef Node* node
        cdef double least = tree.least_bound(), cutoff = self.context.incumbent.cutoff
        cdef double part = PROVING_GAP if self.is_proving else PLUNGE_GAP + closed_gap(self.context, tree)
        cdef double promising = least + part * (cutoff - least) if cutoff - least < INFINITY else INFINITY
        if last != NULL and self.runs_away(last.depth - self.depth):
            return NULL
        while above != NULL and above.depth >= self.depth and self.backtracks <= MOST_BACKTRACKS:
            node = above.child[above.child[0] == NULL]
            if node != NULL and node.key[<int>BY_BOUND] <= promising:
                self.backtracks += above != last
                return node
            above = above.parent
        return NULL

    cdef Node* jump(self, Tree tree) noexcept nogil:
        cdef Node* node
        self.jumps += 1
        self.proving_work += self.is_proving * (self.context.work() - self.jump_work)
        self.jump_work = self.context.work()
        self.is_proving = self.is_stuck(tree)
        node = tree.heap[<int>(BY_BOUND if self.is_proving or self.jumps % BOUND_PERIOD == 0 else BY_ESTIMATE)][0]
        if self.jumps % BOUND_PERIOD == 0 and self.runs_away(node.depth):
            node = shallowest(tree)
        self.depth, self.backtracks = node.depth, 0
        return node

    cdef bint runs_away(self, int depth) noexcept nogil:
        return self.context.incumbent.value == INFINITY and depth // DEEP > self.context.problem.integer_count

    cdef bint is_stuck(self, Tree tree) noexcept nogil:
        """Tell whether the bound of a long search has hardly moved, and the nodes that hold it are due more work."""
        cdef double work = self.context.work() - max(self.context.root_work, STUCK_WORK)
        return (self.context.incumbent.value < INFINITY and closed_gap(self.context, tree) < STUCK_GAP
                and self.proving_work < PROVING_SHARE * work)


cdef Node* shallowest(Tree tree) noexcept nogil:
    cdef Node** nodes = tree.heap[<int>BY_BOUND]
    cdef int k, best = 0
    for k in range(tree.count):
        if nodes[k].depth < nodes[best].depth:
            best = k
    return nodes[best]


cdef double closed_gap(Context c, Tree tree) noexcept nogil:
    """Return the part of the root's gap that the tree has closed."""
    cdef double gap = c.incumbent.cutoff - c.root_bound
    return max(tree.least_bound() - c.root_bound, 0) / gap if 0 < gap < INFINITY else 0
