cimport cython

from basis.lu.factorization cimport Factorization
from basis.lu.sweeps cimport Sweep
from basis.lu.triangle cimport Triangle
from basis.sparse.memory cimport Arena
from basis.sparse.vector cimport Vector
from basis.update.engine cimport Engine
from basis.update.nucleus cimport Nucleus


@cython.final
cdef class Saunders(Engine):
    cdef Arena arena
    cdef Factorization factorization
    cdef Triangle l_columns, l_rows
    cdef Triangle u_columns, u_rows  # [D E; 0 I]: slot t of the nucleus is their slot `order + t`
    cdef Sweep sweep
    cdef Nucleus nucleus
    cdef int most_updates
    cdef int* slot_of_position
    cdef int* step_of_member  # where L delivers each row of the nucleus
    cdef readonly int spikes  # of the last factorization
    cdef readonly int largest_nucleus
    cdef double factor_work, lost_work

    # The entering column solved with L, in the rows of D.
    cdef int spike_count
    cdef int* spike_step
    cdef double* spike_value

    cdef int gather_spikes(self) except -1 nogil
    cdef int append_column(self, int position) except -1 nogil
    cdef void solve(self, Vector* x, bint is_entering) noexcept nogil
    cdef void load(self, Vector* x, const int* slot_of) noexcept nogil
    cdef void count_work(self) noexcept nogil
    cdef int admit_row(self, int step) noexcept nogil
