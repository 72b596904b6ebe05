"""Implied bound cuts (Achterberg 2007, section 8.6): the variable bounds that the point violates."""

cimport cython
from libc.math cimport INFINITY

from lpsolve.arithmetic.outward cimport Estimate, above, below, exact, minus
from lpsolve.integer.core.context cimport Context
from lpsolve.integer.core.parts cimport Separator
from lpsolve.integer.core.pool cimport CutPool
from lpsolve.integer.domain.common cimport INTEGRALITY, signed_for
from lpsolve.integer.domain.domain cimport truth


@cython.final
cdef class ImpliedBounds(Separator):
    def __init__(self, Context context):
        self.is_cheap = True

    cdef int separate(self, CutPool pool, double budget) except -1 nogil:
        cdef int literal
        for literal in range(2 * self.context.problem.columns if self.context.implications.conditions.used else 0):
            separate_literal(self.context, pool, literal)
        self.context.domain.work += 2 * self.context.problem.columns + 2 * self.context.implications.conditions.used
        return 0


cdef inline int separate_literal(Context c, CutPool pool, int literal) except -1 nogil:
    """Offer the violated variable bounds of a literal: its root bound, and `slope` more if a binary literal is true."""
    cdef double root = c.domain.root[literal], raised, slope
    cdef Estimate rise
    cdef int[2] index
    cdef double[2] value
    cdef int k, binary
    for k in range(c.implications.conditions_of[literal].start, c.implications.conditions_of[literal].end):
        binary, raised = c.implications.conditions.index[k], c.implications.conditions.value[k]
        slope = raised - root
        if 0 < slope < INFINITY and signed_for(literal, c.x[literal >> 1]) < root + slope * truth(c.x,
                                                                                                  binary) - INTEGRALITY:
            rise = minus(exact(raised), exact(root))
            index[0], value[0] = literal >> 1, signed_for(literal, -1)
            index[1], value[1] = binary >> 1, -above(rise) if binary & 1 else below(rise)
            pool.offer(index, value, 2, -raised if binary & 1 else -root)
    return 0
