"""Nested dissection (George 1973; Stern 1994, chapter 6).

Cut the graph by a small separator, order the separator last, and cut the parts. A greedy order takes what is left.
A multisection (Ashcraft and Liu 1998) makes only the first cuts, and leaves the order of its separators to the greedy
rule too. That suits the graphs of linear programs, which are seldom meshes.
"""

cimport cython
from libc.math cimport INFINITY

from basis.graph.coarsening cimport Weighted, allocate_weighted, release_weighted
from basis.graph.levels cimport REMOVED, UNREACHED, Levels, allocate_levels, search_levels
from basis.ordering.minimum_degree cimport is_dense
from basis.ordering.separator cimport SEPARATOR, Separator
from basis.parallel.poller cimport Poller, spend_on_edges
from basis.sparse.matrix cimport Matrix, view_matrix
from basis.sparse.memory cimport Arena, int_array

import numpy as np

from basis.ordering.minimum_degree import order_minimum_fill

cdef enum:
    SMALLEST_CUT = 120  # on fewer vertices than this, a greedy order fills as little
    LEADING_PARTS = 24  # only a part that is this share of the graph is coarsened: the first cuts decide the work


@cython.final
cdef class Dissection:
    cdef Arena arena
    cdef Poller poller
    cdef Matrix graph
    cdef Levels levels  # of the component being cut
    cdef Separator separator
    cdef int* cut_in  # the round, from 1, in which a vertex was put in a separator; 0 for none
    cdef int* number  # of a vertex in its component
    cdef signed char* side  # by that number

    def __cinit__(self, graph, poll):
        cdef int v, n = graph.columns
        self.arena, self.poller, self.graph = Arena(), Poller(poll), view_matrix(graph)
        self.separator = Separator(n, self.poller)
        self.cut_in = self.arena.ints(n)
        self.number = self.arena.ints(n)
        self.side = self.arena.bytes(n)
        allocate_levels(&self.levels, self.arena, &self.graph)
        for v in range(n):
            if is_dense(&self.graph, v):
                self.remove(v, 1)

    cdef void remove(self, int v, int round_) noexcept nogil:
        self.levels.level[v] = REMOVED
        self.cut_in[v] = round_

    cdef bint cut_components(self, int round_, int smallest) except -1 nogil:
        """Cut each component once. One that is too small or too compact is left whole for good."""
        cdef Levels* levels = &self.levels
        cdef bint was_cut, any_cut = False
        cdef int root, k, v
        for root in range(self.graph.columns):
            if levels.level[root] != UNREACHED:
                continue
            search_levels(levels, root, self.poller)
            was_cut = levels.size >= smallest and self.find_separator()
            any_cut |= was_cut
            for k in range(levels.size):
                if not was_cut:
                    self.remove(levels.vertex[k], 0)
                elif self.side[k] == SEPARATOR:
                    self.remove(levels.vertex[k], round_)
        for v in range(self.graph.columns):
            if levels.level[v] != REMOVED:
                levels.level[v] = UNREACHED
        return any_cut

    cdef bint find_separator(self) except -1 nogil:
        cdef Weighted part
        self.extract(&part)
        cdef bint coarsens = self.levels.size >= self.graph.columns // LEADING_PARTS
        cdef double cost = self.separator.find(&part, self.side, coarsens)
        release_weighted(&part, self.arena)
        return cost < INFINITY

    cdef int extract(self, Weighted* part) except -1 nogil:
        """The component, numbered in the order of the search, which keeps neighbours close in memory."""
        cdef const Matrix* graph = &self.graph
        cdef int k, q, v, count = 0
        for k in range(self.levels.size):
            v = self.levels.vertex[k]
            self.number[v] = k
            count += graph.start[v + 1] - graph.start[v]
        allocate_weighted(part, self.arena, self.levels.size, count)
        count = 0
        for k in range(self.levels.size):
            v = self.levels.vertex[k]
            for q in range(graph.start[v], graph.start[v + 1]):
                part.edges.index[count], part.edges.value[count] = self.number[graph.index[q]], 1
                count += self.levels.level[graph.index[q]] != REMOVED
            part.edges.start[k + 1], part.weight[k] = count, 1
            spend_on_edges(self.poller, graph.start, v)
        return 0


cdef object rounds_of_cuts(object graph, int smallest, object poll):
    cdef Dissection dissection = Dissection(graph, poll)
    cdef int round_ = 1
    with nogil:
        while dissection.cut_components(round_, smallest):
            round_ += 1
    return int_array(dissection.cut_in, graph.columns)


def order_dissection(graph):
    """An order of elimination in which each separator follows the parts that it separates."""
    cut_in = rounds_of_cuts(graph, SMALLEST_CUT, None)
    return order_minimum_fill(graph, np.where(cut_in, cut_in.max(initial=0) + 1 - cut_in, 0).astype(np.int32))


def order_multisection(graph, poll=None):
    """One in which all separators follow all parts."""
    cut_in = rounds_of_cuts(graph, max(SMALLEST_CUT, graph.columns // LEADING_PARTS), poll)
    return order_minimum_fill(graph, (cut_in > 0).astype(np.int32), poll)
