from basis.sparse.matrix cimport Matrix
from lpsolve.simplex.driver cimport Driver
from lpsolve.simplex.state.state cimport State


cdef State with_spare_rows(State old, int count)
cdef int fill_spare_rows(Driver driver, const Matrix* added) except -1 nogil
cdef int remove_rows(Driver driver, const signed char* is_deleted) except -1 nogil
