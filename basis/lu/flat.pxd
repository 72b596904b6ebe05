from basis.lu.entry cimport Entry
from basis.lu.triangle cimport Triangle
from basis.sparse.vector cimport Vector


cdef void flat_up(const Triangle* columns, const Triangle* rows, Entry* w, double negligible) noexcept nogil
cdef void flat_down(const Triangle* triangle, Entry* w, double negligible, Vector* result,
                    Vector* second) noexcept nogil
