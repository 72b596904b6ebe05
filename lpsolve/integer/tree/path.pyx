"""The path from the root to the node at hand: how the domain and the simplex get from one node to another."""

cimport cython
from libc.stdlib cimport free

from basis.sparse.memory cimport Arena
from lpsolve.integer.core.context cimport Context
from lpsolve.integer.core.nodes cimport Node, Tree, copy_of
from lpsolve.integer.domain.common cimport Predicate, with_room
from lpsolve.integer.domain.domain cimport DECIDED, INFERRED, Change


@cython.final
@cython.no_gc_clear
cdef class Path:
    def __init__(self, Context context not None, Tree tree not None):
        self.arena, self.context, self.tree = Arena(), context, tree

    def __dealloc__(self):
        self.leave()

    cdef int enter(self, Node* node) except -1 nogil:
        """Take over an open node: back up to the last that the paths share, and go down. False if it has no point."""
        cdef Node* shared = node.parent
        cdef int depth
        self.node = <Node**>with_room(self.arena, self.node, &self.room, node.depth, sizeof(Node*))
        while shared != NULL and shared.depth and (shared.depth > self.context.domain.level
                                                   or self.node[shared.depth] != shared):
            self.node[shared.depth], shared = shared, shared.parent
        if self.solved != node.parent:
            self.solved = NULL
        self.tree.take(node)
        self.tree.release(self.end)
        self.end = self.node[node.depth] = node
        self.context.propagator.backtrack(0 if shared == NULL else shared.depth)
        for depth in range(self.context.domain.level + 1, node.depth + 1):
            if not replay(self.context, self.node[depth]):
                self.context.propagator.backtrack(depth - 1)
                return False
        return True

    cdef int take_basis(self) except -1 nogil:
        """Load the parent's basis, unless the simplex has it still. The last child to need it frees it."""
        cdef Node* parent = self.end.parent
        if parent != NULL and parent.basis != NULL:
            if self.solved != parent:
                self.context.lp.read_basis(parent.basis, parent.basis_size)
            if parent.child[0] == NULL and parent.child[1] == NULL:
                free(parent.basis)
                parent.basis, parent.basis_size = NULL, 0
        self.solved = NULL
        return 0

    cdef int record(self) except -1 nogil:
        """Keep the basis of the node at hand, and what was inferred there, before it branches."""
        cdef Node* node = self.end
        cdef const Change* change
        cdef int k, count = 0, size = self.context.domain.size
        cdef int first = self.context.domain.level_start[node.depth] if node.depth else size
        self.codes = <int*>with_room(self.arena, self.codes, &self.code_room,
                                     <long long>self.context.lp.core.rows + self.context.problem.columns, sizeof(int))
        node.basis_size = self.context.lp.write_basis(self.codes)
        node.basis, self.solved = <int*>copy_of(self.codes, node.basis_size * sizeof(int)), node
        self.inferred = <Predicate*>with_room(self.arena, self.inferred, &self.inferred_room, size - first,
                                              sizeof(Predicate))
        for k in range(first, size):
            change = &self.context.domain.trail[k]
            self.inferred[count] = Predicate(change.literal, change.value)
            count += change.reason == INFERRED
        if count:
            node.inferences, node.inference_count = <Predicate*>copy_of(self.inferred, count * sizeof(Predicate)), count
        return 0

    cdef void leave(self) noexcept nogil:
        if self.end != NULL:
            self.tree.release(self.end)
        self.end = self.solved = NULL


cdef int replay(Context c, const Node* node) except -1 nogil:
    cdef int k
    c.domain.open_level()
    if not c.domain.tighten(node.decision.literal, node.decision.value, DECIDED):
        return False
    for k in range(node.inference_count):
        if not c.domain.tighten(node.inferences[k].literal, node.inferences[k].value, INFERRED):
            return False
    return c.propagate()
