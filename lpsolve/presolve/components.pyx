"""Independent components: sets of rows that share no column, found by union-find (Tarjan 1975).

Each is a program of its own. Small ones are gathered into parts, since every solve has a fixed cost.
"""

from basis.sparse.matrix cimport Matrix, view_matrix
from basis.sparse.memory cimport Arena, int_array

from lpsolve.model import matrix_of

cdef double DOMINANT = 0.75  # of the rows: with a component this large, the others cost little beside it


def label_parts(model, int least_rows):
    """Return the part of each row and of each column, numbered from 0, or None if the model is best left whole.

    Each part but the last has at least `least_rows` rows.
    """
    cdef Matrix a = view_matrix(matrix_of(model))
    cdef Arena arena = Arena()
    cdef int* parent = arena.ints(a.rows)  # of a root: minus the size of its component
    cdef int j, parts = 0
    cdef int* row_part = arena.ints(a.rows)
    with nogil:
        if join_rows(&a, parent):
            parts = gather(a.rows, parent, least_rows, row_part)
    if parts < 2:
        return None
    cdef int* column_part = arena.ints(a.columns)
    for j in range(a.columns):
        if a.start[j] < a.start[j + 1]:
            column_part[j] = row_part[a.index[a.start[j]]]
    return int_array(row_part, a.rows), int_array(column_part, a.columns)


cdef bint join_rows(const Matrix* a, int* parent) noexcept nogil:
    """Give up, with False, as soon as one component is dominant."""
    cdef int i, j, k, root, other
    for i in range(a.rows):
        parent[i] = -1
    for j in range(a.columns):
        if a.start[j] == a.start[j + 1]:
            continue
        root = root_of(parent, a.index[a.start[j]])
        for k in range(a.start[j] + 1, a.start[j + 1]):
            other = root_of(parent, a.index[k])
            if other != root:
                if parent[other] < parent[root]:
                    root, other = other, root
                parent[root] += parent[other]
                parent[other] = root
        if -parent[root] > DOMINANT * a.rows:
            return False
    return True


cdef inline int root_of(int* parent, int i) noexcept nogil:
    """Return the root of a row's component, and halve the path to it."""
    while parent[i] >= 0:
        if parent[parent[i]] >= 0:
            parent[i] = parent[parent[i]]
        i = parent[i]
    return i


cdef int gather(int rows, int* parent, int least_rows, int* part) noexcept nogil:
    """Fill the parts with the components in the order of their roots. Return the number of parts."""
    cdef int i, parts = 0, missing = 0
    for i in range(rows):
        if parent[i] < 0:
            if missing <= 0:
                parts, missing = parts + 1, least_rows
            part[i] = parts - 1
            missing += parent[i]
    for i in range(rows):
        part[i] = part[root_of(parent, i)]
    return parts
