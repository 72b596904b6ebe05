"""A small set of vertices that cuts a connected graph in two sides of like size.

It starts as a level of a deep breadth-first search, and is thinned by the local search of Fiduccia and Mattheyses
(1982). That suits a mesh. Other graphs are first coarsened, and the coarsest one's separator is thinned again on each
finer graph in turn (Karypis and Kumar 1998).
"""

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memcpy

from basis.graph.coarsening cimport Weighted, contract, match_heavy_edges, release_weighted
from basis.graph.counts cimport allocate_counts, enlist, lightest, withdraw
from basis.graph.levels cimport allocate_levels, deepen_levels, forget_levels, search_levels
from basis.parallel.poller cimport Poller, spend_on_edges
from basis.sparse.matrix cimport Matrix
from basis.sparse.memory cimport Arena, checked_index

cdef enum:
    LEAST_SHARE = 20  # each side keeps this part of the weight, which bounds the depth of a dissection
    PATIENCE = 100  # moves without gain, before a sweep gives up
    MOST_SWEEPS = 8  # later ones gain next to nothing
    COARSEST = 200  # vertices: fewer would blur the separators
    ROOTS = 4  # of the searches in the coarsest graph

cdef double SLOW_COARSENING = 0.9  # a matching that leaves more of the vertices has run into stars


@cython.final
cdef class Separator:
    """Workspace for this graph and its parts."""

    def __cinit__(self, int vertices, Poller poller not None):
        cdef Matrix largest
        largest.columns = vertices
        self.arena, self.poller = Arena(), poller
        self.changes = self.arena.ints(2 * <Py_ssize_t>vertices)
        allocate_levels(&self.levels, self.arena, &largest)
        allocate_counts(&self.by_loss, self.arena, vertices, checked_index(2 * <long long>vertices))

    cdef double find(self, const Weighted* graph, signed char* side, bint coarsens) except -1 nogil:
        """Fill `side`, for a graph whose weights are 1. Return the cost of the cut, infinite if there is none."""
        self.total = graph.edges.columns
        cdef double cost = cut_by_levels(self, graph, side, 0)
        if not coarsens:
            return cost
        cdef signed char* trial = self.arena.bytes(self.total)
        cost = keep_better(side, cost, trial, cut_by_coarsening(self, graph, trial), self.total)
        self.arena.release(trial)
        return cost


cdef inline double keep_better(signed char* side, double cost, const signed char* trial, double trial_cost,
                               int vertices) noexcept nogil:
    if trial_cost < cost:
        memcpy(side, trial, vertices)
    return min(cost, trial_cost)


cdef double cut_by_coarsening(Separator s, const Weighted* graph, signed char* side) except -1 nogil:
    cdef int v, n = graph.edges.columns
    cdef int* group = s.arena.ints(2 * <Py_ssize_t>n)
    cdef signed char* trial = s.arena.bytes(n)
    cdef int groups = match_heavy_edges(graph, 2 + 3 * (s.total // COARSEST), group, group + n, s.poller)
    cdef double cost = INFINITY
    cdef Weighted coarse
    if n <= COARSEST or groups > SLOW_COARSENING * n:
        for v in range(ROOTS):
            cost = keep_better(side, cost, trial, cut_by_levels(s, graph, trial, n // ROOTS * v), n)
    else:
        contract(graph, group, group + n, groups, &coarse, s.arena, s.poller)
        if cut_by_coarsening(s, &coarse, trial) < INFINITY:
            for v in range(n):
                side[v] = trial[group[v]]
            cost = thin(s, graph, side)
        else:
            cost = cut_by_levels(s, graph, side, 0)
        release_weighted(&coarse, s.arena)
    s.arena.release(trial)
    s.arena.release(group)
    return cost


cdef double cut_by_levels(Separator s, const Weighted* graph, signed char* side, int root) except -1 nogil:
    """From vertex 0 the search is deepened. From any other root it is left as it is, for variety."""
    cdef double cost, least = INFINITY
    cdef int k, v, level, weight, middle = 0, above = 0
    s.levels.graph = &graph.edges
    search_levels(&s.levels, root, s.poller)
    if root == 0:
        deepen_levels(&s.levels, s.poller)
    for level in range(s.levels.depth):
        weight = 0
        for k in range(s.levels.start[level], s.levels.start[level + 1]):
            weight += graph.weight[s.levels.vertex[k]]
        cost = cut_cost(above, weight, s.total - above - weight)
        if cost < least:
            middle, least = level, cost
        above += weight
    for v in range(graph.edges.columns):
        side[v] = NEAR if s.levels.level[v] < middle else FAR if s.levels.level[v] > middle else SEPARATOR
    forget_levels(&s.levels)
    return thin(s, graph, side) if middle else INFINITY


cdef double thin(Separator s, const Weighted* graph, signed char* side) except -1 nogil:
    cdef int v, sweep
    s.graph, s.side = graph[0], side
    s.size[NEAR] = s.size[FAR] = s.size[SEPARATOR] = 0
    for v in range(graph.edges.columns):
        s.size[side[v]] += graph.weight[v]
    for sweep in range(MOST_SWEEPS):
        if not sweep_towards(s, FAR if sweep % 2 == 0 else NEAR) and sweep > 0:
            break
    return present_cost(s)


cdef bint sweep_towards(Separator s, int gaining) except -1 nogil:
    """Hand the separator's vertices over to one side, cheapest first, and go back to the best state met.

    Return whether that is a new one.
    """
    cdef int losing = NEAR if gaining == FAR else FAR
    cdef double least = present_cost(s)
    cdef int k, v, best = 0, idle = 0
    s.changed = 0
    for v in range(s.graph.edges.columns):
        if s.side[v] == SEPARATOR:
            enlist(&s.by_loss, v, loss(s, v, losing))
            spend_on_edges(s.poller, s.graph.edges.start, v)
    while idle < PATIENCE and s.size[losing] > 0:
        hand_over(s, lightest(&s.by_loss), gaining, losing)
        idle += 1
        if present_cost(s) < least:
            least, best, idle = present_cost(s), s.changed, 0
    for v in range(s.graph.edges.columns):
        if s.side[v] == SEPARATOR:
            withdraw(&s.by_loss, v)
    s.by_loss.least = 2 * s.total
    for k in range(s.changed - 1, best - 1, -1):
        v = s.changes[k]
        move(s, v if v >= 0 else ~v, SEPARATOR if v >= 0 else losing)
    return best > 0


cdef int hand_over(Separator s, int v, int gaining, int losing) except -1 nogil:
    """Move v out of the separator, and its neighbours on the losing side into it."""
    cdef const Matrix* edges = &s.graph.edges
    cdef int k, q, u, w
    withdraw(&s.by_loss, v)
    move(s, v, gaining)
    log(s, v)
    for k in range(edges.start[v], edges.start[v + 1]):
        w = edges.index[k]
        if s.side[w] == losing:
            move(s, w, SEPARATOR)
            log(s, ~w)
            enlist(&s.by_loss, w, loss(s, w, losing))
            for q in range(edges.start[w], edges.start[w + 1]):
                u = edges.index[q]
                if s.side[u] == SEPARATOR:
                    withdraw(&s.by_loss, u)
                    enlist(&s.by_loss, u, s.by_loss.count[u] - s.graph.weight[w])
            spend_on_edges(s.poller, edges.start, w)
    return spend_on_edges(s.poller, edges.start, v)


cdef inline void move(Separator s, int v, int side) noexcept nogil:
    s.size[s.side[v]] -= s.graph.weight[v]
    s.size[side] += s.graph.weight[v]
    s.side[v] = side


cdef inline void log(Separator s, int change) noexcept nogil:
    s.changes[s.changed] = change
    s.changed += 1


cdef inline int loss(Separator s, int v, int losing) noexcept nogil:
    cdef const Matrix* edges = &s.graph.edges
    cdef int k, joining = 0
    for k in range(edges.start[v], edges.start[v + 1]):
        joining += s.graph.weight[edges.index[k]] * (s.side[edges.index[k]] == losing)
    return s.total + joining - s.graph.weight[v]


cdef inline double present_cost(Separator s) noexcept nogil:
    return cut_cost(s.size[NEAR], s.size[SEPARATOR], s.size[FAR])


cdef inline double cut_cost(double near, double separator, double far) noexcept nogil:
    """Small for a small separator between sides of like size."""
    if LEAST_SHARE * min(near, far) < near + separator + far:
        return INFINITY
    return separator / (near * far)
