"""The elimination tree, its postorder, and the column counts of the Cholesky factor L, without forming L.

Node j stands for vertex order[j]. Its parent is the row of the first nonzero below the diagonal in column j of L
(Liu 1990; Stern 1994, chapter 6). The counts take almost linear time (Gilbert, Ng and Peyton 1994).
"""

from basis.parallel.poller cimport Poller, spend_on_edges
from basis.sparse.matrix cimport Matrix, view_matrix
from basis.sparse.memory cimport Arena, int_array, ints_of


cdef enum:
    NONE = -1  # also the parent of a root


cdef int* inverse_of(const int* order, int n, Arena arena) except NULL:
    cdef int* place = arena.ints(n)
    cdef int j
    for j in range(n):
        place[order[j]] = j
    return place


def find_parents(graph, order, poll=None):
    """Liu's algorithm: node i adopts the root of each tree that holds one of its earlier neighbours."""
    cdef Matrix g = view_matrix(graph)
    cdef int i, j, k, above, n = g.columns
    cdef Arena arena = Arena()
    cdef Poller poller = Poller(poll)
    cdef const int* vertex = ints_of(order)
    cdef const int* place = inverse_of(vertex, n, arena)
    cdef int* parent = arena.ints(n)
    cdef int* shortcut = arena.ints(n)  # to some ancestor
    with nogil:
        for i in range(n):
            parent[i] = shortcut[i] = NONE
            spend_on_edges(poller, g.start, vertex[i])
            for k in range(g.start[vertex[i]], g.start[vertex[i] + 1]):
                j = place[g.index[k]]
                while j < i:
                    above = shortcut[j]
                    shortcut[j] = i
                    if above == NONE:
                        parent[j] = i
                        break
                    j = above
    return int_array(parent, n)


cdef int* list_in_postorder(const int* parent, const int* siblings, int n, Arena arena) except NULL nogil:
    """Give each subtree a range of places, with its root in the last. Parents must follow their children."""
    cdef int* nodes = arena.ints(n)
    cdef int* size = arena.ints(n + 1) + 1  # index NONE is the whole forest
    cdef int* offset = arena.ints(n)  # of the subtree's range: first within its parent's, then within all
    cdef int* used = arena.ints(n + 1) + 1
    cdef int j, k
    for j in range(n):
        size[j] += 1
        size[parent[j]] += size[j]
    for k in range(n):
        j = siblings[k] if siblings != NULL else k
        offset[j] = used[parent[j]]
        used[parent[j]] += size[j]
    for j in range(n - 1, -1, -1):
        if parent[j] != NONE:
            offset[j] += offset[parent[j]]
        nodes[offset[j] + size[j] - 1] = j
    return nodes


def postorder(parents, siblings):
    """The nodes, each straight after its descendants. Children come in the order they have in `siblings`."""
    cdef Arena arena = Arena()
    return int_array(list_in_postorder(ints_of(parents), ints_of(siblings), len(parents), arena), len(parents))


cdef inline int find_top(int* top, int j) noexcept nogil:
    """Union-find, with path halving."""
    while top[j] != j:
        top[j] = top[top[j]]
        j = top[j]
    return j


def count_columns(graph, order, parents, poll=None):
    """The nonzeros in each column of L, diagonal included, in almost linear time (Gilbert, Ng and Peyton).

    Row i of L is the union of the tree's paths from i's earlier neighbours up to i. Put +1 on each of those neighbours,
    -1 where the paths of two that are consecutive in postorder meet, and -1 above i: the sum over the subtree
    of j is then 1 if the row has an entry in column j, and 0 if not.
    """
    cdef Matrix g = view_matrix(graph)
    cdef int i, j, k, step, n = g.columns
    cdef Arena arena = Arena()
    cdef Poller poller = Poller(poll)
    cdef const int* vertex = ints_of(order)
    cdef const int* parent = ints_of(parents)
    cdef const int* place = inverse_of(vertex, n, arena)
    cdef const int* nodes = list_in_postorder(parent, NULL, n, arena)
    cdef int* count = arena.ints(n + 1) + 1  # index NONE takes what lies above the roots
    cdef int* top = arena.ints(n)  # leads from a finished node to its lowest unfinished ancestor
    cdef int* latest = arena.ints(n)  # the neighbour of each row that was met last
    with nogil:
        for j in range(n):
            top[j] = j
            latest[j] = NONE
        for step in range(n):
            j = nodes[step]
            count[j] += latest[j] == NONE  # a row with no earlier neighbour is its diagonal alone
            count[parent[j]] -= 1
            spend_on_edges(poller, g.start, vertex[j])
            for k in range(g.start[vertex[j]], g.start[vertex[j] + 1]):
                i = place[g.index[k]]
                if i > j:
                    count[j] += 1
                    if latest[i] != NONE:
                        count[find_top(top, latest[i])] -= 1
                    latest[i] = j
            if parent[j] != NONE:
                top[j] = parent[j]
        for j in range(n):
            count[parent[j]] += count[j]
    return int_array(count, n)
