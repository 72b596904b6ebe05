cimport cython

from lpsolve.simplex.state.state cimport Bounds, State


@cython.final
cdef class ImpliedBoxes:
    cdef State state
    cdef Bounds* given  # NULL unless the state has implied bounds

    cdef int apply(self) except -1 nogil
    cdef int box_columns(self, Bounds* activity) noexcept nogil
    cdef void revert(self) noexcept nogil
