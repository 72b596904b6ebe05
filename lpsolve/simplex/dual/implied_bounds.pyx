"""Box the columns that have one bound, with a second that their rows imply (Brearley, Mitra and Williams 1975).

The dual simplex needs no phase 1 for a boxed column, and its ratio test can flip one and go on (Koberstein 2005).
Each implied bound is a little wider than the rows allow, so no feasible point meets it: an optimal basis is one of
the given program too. A proof of infeasibility may rest on them, and must be found again without.
"""

cimport cython
from libc.math cimport INFINITY, fabs
from libc.string cimport memcpy, memset

from basis.sparse.matrix cimport Matrix
from lpsolve.simplex.state.optional cimport IMPLIED_BOUNDS
from lpsolve.simplex.state.state cimport Bounds, State, charge, is_boxed

cdef enum:
    PASSES = 4  # each new box may imply others
    COLUMNS_PER_BOX = 50  # a pass that finds fewer boxes is the last

cdef double WIDENING = 1.01  # so that no feasible point meets the bound, at hardly any loss in the steps that flip it
cdef double LEAST_SLACK = 1e-3  # of a row: the widening must be well beyond the primal tolerance
cdef double WIDEST_BOX = 1e4  # a flip across a wider one gains nothing, and brings rounding errors


@cython.final
cdef class ImpliedBoxes:
    """Adds implied bounds to the state's true ones, from `apply` until `revert`."""

    def __init__(self, State state):
        self.state = state

    cdef int apply(self) except -1 nogil:
        cdef size_t size = self.state.variables * sizeof(Bounds)
        cdef int _, boxes, total = 0
        if self.state.without & IMPLIED_BOUNDS:
            return 0
        self.given = <Bounds*>self.state.arena.take(self.state.variables + <Py_ssize_t>self.state.rows, sizeof(Bounds))
        memcpy(self.given, self.state.true_bounds, size)
        for _ in range(PASSES):
            boxes = self.box_columns(self.given + self.state.variables)
            total += boxes
            if boxes <= self.state.columns // COLUMNS_PER_BOX:
                break
        if total == 0:
            self.revert()
        memcpy(self.state.bounds, self.state.true_bounds, size)
        return 0

    cdef int box_columns(self, Bounds* activity) noexcept nogil:
        """Make one pass over the columns, and return the number of new boxes. Each row of [A I] adds up to zero."""
        cdef const Matrix* a = &self.state.matrix
        cdef Bounds* bounds = self.state.true_bounds
        cdef double direction, rate, slack, width
        cdef int j, k, boxes = 0
        bound_activities(a, self.state.variables, bounds, activity)
        for j in range(self.state.columns):
            if (self.given[j].lower == -INFINITY) == (self.given[j].upper == INFINITY):
                continue
            direction, width = 1 if self.given[j].upper == INFINITY else -1, INFINITY
            for k in range(a.start[j], a.start[j + 1]):
                rate = direction * a.value[k]
                slack = -activity[a.index[k]].lower if rate > 0 else activity[a.index[k]].upper
                if LEAST_SLACK < slack < width * fabs(rate):
                    width = slack / fabs(rate)
            width *= WIDENING
            if width < min(bounds[j].upper - bounds[j].lower, WIDEST_BOX):
                boxes += not is_boxed(bounds[j])
                if direction > 0:
                    bounds[j].upper = bounds[j].lower + width
                else:
                    bounds[j].lower = bounds[j].upper - width
        charge(self.state, 4.0 * a.start[self.state.variables])
        return boxes

    cdef void revert(self) noexcept nogil:
        """Put the given true bounds back. The next recomputation restores the working ones."""
        if self.given != NULL:
            memcpy(self.state.true_bounds, self.given, self.state.variables * sizeof(Bounds))
            self.state.arena.release(self.given)
        self.given = NULL


cdef void bound_activities(const Matrix* a, int variables, const Bounds* bounds, Bounds* activity) noexcept nogil:
    cdef double at_lower, at_upper
    cdef int j, k
    memset(activity, 0, a.rows * sizeof(Bounds))
    for j in range(variables):
        for k in range(a.start[j], a.start[j + 1]):
            at_lower, at_upper = a.value[k] * bounds[j].lower, a.value[k] * bounds[j].upper
            activity[a.index[k]].lower += min(at_lower, at_upper)
            activity[a.index[k]].upper += max(at_lower, at_upper)
