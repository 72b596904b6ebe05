"""Level sets by breadth-first search, and a pseudo-peripheral vertex as their root (George and Liu 1979).

Each level separates those above it from those below; the deeper the levels go, the narrower they tend to be
(Stern 1994, chapter 6).
"""

from basis.parallel.poller cimport Poller, spend_on_edges
from basis.sparse.matrix cimport Matrix, view_matrix
from basis.sparse.memory cimport Arena, int_array


cdef int allocate_levels(Levels* levels, Arena arena, const Matrix* graph) except -1 nogil:
    cdef int v, n = graph.columns
    levels[0] = Levels(graph, arena.ints(n), arena.ints(n), arena.ints(n + 1), 0, 0)
    for v in range(n):
        levels.level[v] = UNREACHED
    return 0


cdef int search_levels(Levels* levels, int root, Poller poller) except -1 nogil:
    """Sort the unreached vertices that `root` can reach by their distance from it."""
    cdef const int* start = levels.graph.start
    cdef const int* neighbour = levels.graph.index
    cdef int* level = levels.level
    cdef int* queue = levels.vertex
    cdef int k, v, w, head = 0, size = 1, depth = -1
    queue[0] = root
    level[root] = 0
    while head < size:
        v = queue[head]
        if level[v] > depth:
            depth += 1
            levels.start[depth] = head
        head += 1
        spend_on_edges(poller, start, v)
        for k in range(start[v], start[v + 1]):
            w = neighbour[k]
            if level[w] == UNREACHED:
                level[w] = depth + 1
                queue[size] = w
                size += 1
    levels.start[depth + 1] = size
    levels.size = size
    levels.depth = depth
    return 0


cdef void forget_levels(Levels* levels) noexcept nogil:
    cdef int k
    for k in range(levels.size):
        levels.level[levels.vertex[k]] = UNREACHED


cdef int deepen_levels(Levels* levels, Poller poller) except -1 nogil:
    """Search again from a farthest vertex of least degree, until that gains no depth (Gibbs; George and Liu)."""
    cdef int root, depth = -1
    while levels.depth > depth:
        depth = levels.depth
        root = thinnest_farthest(levels)
        forget_levels(levels)
        search_levels(levels, root, poller)
    return 0


cdef int thinnest_farthest(const Levels* levels) noexcept nogil:
    cdef const Matrix* graph = levels.graph
    cdef int place, k, v, degree, best = -1, least = graph.columns
    for place in range(levels.start[levels.depth], levels.size):
        v = levels.vertex[place]
        degree = 0
        for k in range(graph.start[v], graph.start[v + 1]):
            degree += levels.level[graph.index[k]] != REMOVED
        if degree < least:
            best, least = v, degree
    return best


def find_levels(graph, int root, bint deepen):
    """The vertices of the root's component, level by level, and where each level starts."""
    cdef Matrix view = view_matrix(graph)
    cdef Arena arena = Arena()
    cdef Poller poller = Poller()
    cdef Levels levels
    with nogil:
        allocate_levels(&levels, arena, &view)
        search_levels(&levels, root, poller)
        if deepen:
            deepen_levels(&levels, poller)
    return int_array(levels.vertex, levels.size), int_array(levels.start, levels.depth + 2)
