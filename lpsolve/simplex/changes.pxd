from lpsolve.simplex.driver cimport Driver
from lpsolve.simplex.state.state cimport Bounds, State


cdef int update_bounds(State s, Driver driver, int j, Bounds bounds) except -1 nogil
cdef int update_cost(State s, Driver driver, int j, double cost) except -1 nogil
cdef int catch_up(State s, Driver driver) except -1 nogil
