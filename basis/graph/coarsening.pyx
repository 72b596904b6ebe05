"""Halve a graph by contracting a heavy-edge matching (Karypis and Kumar 1998).

A small cut of the coarse graph is one of the fine graph too, and the heavy edges that are hidden are in no small cut.
"""

from basis.parallel.poller cimport Poller, spend_on_edges
from basis.sparse.matrix cimport Matrix, allocate_matrix
from basis.sparse.memory cimport Arena

cdef enum:
    NONE = -1


cdef int allocate_weighted(Weighted* graph, Arena arena, int vertices, long long edges) except -1 nogil:
    graph.weight = arena.ints(vertices)
    return allocate_matrix(&graph.edges, arena, vertices, vertices, edges)


cdef void release_weighted(Weighted* graph, Arena arena) noexcept nogil:
    arena.release(graph.edges.value)
    arena.release(graph.edges.index)
    arena.release(graph.edges.start)
    arena.release(graph.weight)


cdef int match_heavy_edges(const Weighted* graph, int heaviest, int* group, int* mate, Poller poller) except -1 nogil:
    """Pair each vertex with the free neighbour whose edge is heaviest for its weight, or else with itself.

    Return the number of groups, which are numbered by their first vertices. No pair weighs more than `heaviest`.
    """
    cdef const Matrix* edges = &graph.edges
    cdef double best
    cdef int k, v, w, groups = 0
    for v in range(edges.columns):
        mate[v] = NONE
    for v in range(edges.columns):
        if mate[v] != NONE:
            continue
        mate[v], best = v, 0
        spend_on_edges(poller, edges.start, v)
        for k in range(edges.start[v], edges.start[v + 1]):
            w = edges.index[k]
            if mate[w] == NONE and edges.value[k] > best * graph.weight[w]:
                if graph.weight[v] + graph.weight[w] <= heaviest:
                    mate[v], best = w, edges.value[k] / graph.weight[w]
        mate[mate[v]] = v
        group[v] = group[mate[v]] = groups
        groups += 1
    return groups


cdef int contract(const Weighted* fine, const int* group, const int* mate, int groups, Weighted* coarse,
                  Arena arena, Poller poller) except -1 nogil:
    """Make `coarse`, with a vertex for each group."""
    cdef const Matrix* edges = &fine.edges
    allocate_weighted(coarse, arena, groups, edges.start[edges.columns])
    cdef int* end_of = arena.ints(groups)  # one past the place of the last edge to each group
    cdef Matrix* merged = &coarse.edges
    cdef int k, v, member, other, half, count = 0
    for v in range(edges.columns):
        if mate[v] < v:
            continue
        for half in range(1 + (mate[v] != v)):
            member = mate[v] if half else v
            coarse.weight[group[v]] += fine.weight[member]
            spend_on_edges(poller, edges.start, member)
            for k in range(edges.start[member], edges.start[member + 1]):
                other = group[edges.index[k]]
                if other == group[v]:
                    continue
                if end_of[other] <= merged.start[group[v]]:
                    merged.index[count] = other
                    count += 1
                    end_of[other] = count
                merged.value[end_of[other] - 1] += edges.value[k]
        merged.start[group[v] + 1] = count
    arena.release(end_of)
    return 0
