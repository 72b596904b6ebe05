from basis.angular.block cimport Block
from basis.parallel.team cimport Team
from basis.sparse.matrix cimport Matrix
from basis.sparse.memory cimport Arena


# Where a column is, if not in a block of this process
cdef enum:
    LINKING = -1
    ABSENT = -2  # empty, dropped as dependent, or held by another process

ctypedef void (*BlockStep)(Block* block, const Block* link) noexcept nogil


cdef class Factors:
    cdef Arena arena
    cdef int rows, order, count  # rows held here, columns of the whole basis, blocks held here
    cdef Block* blocks
    cdef Block link
    cdef int* block_of_row
    cdef int* slot_of_row
    cdef int* block_of_position
    cdef int* place_of_position  # its column in the block, or ~row for a logical column

    cdef Block** active  # the blocks that the current operation has reached
    cdef int active_count
    cdef long long visit
    cdef BlockStep step
    cdef Team* team
    cdef int threads
    cdef Block** queues  # the active blocks, thread by thread
    cdef int* queue_start

    cdef object network  # None, or what sums an array over the processes
    cdef int process, processes
    cdef double work  # dense multiply-adds
    cdef double drift  # the largest relative residual of an uncorrected solve since the factorization
    cdef bint lost  # corrections have failed to make some solve accurate
    cdef long long corrections
    cdef long long cases[5]

    cdef int block_of_column(self, const Matrix* matrix, int j) noexcept nogil
    cdef int load(self, const Matrix* matrix, const int* basic, int first_logical) except -1 nogil
    cdef void write_column(self, const Matrix* matrix, int j, int position) noexcept nogil
    cdef void renumber(self, int k) noexcept nogil
    cdef void loosen_row(self, int row, int position) noexcept nogil
    cdef void tighten_row(self, int row) noexcept nogil
    cdef void activate_all(self) noexcept nogil
    cdef void run(self, BlockStep step) noexcept nogil
    cdef int add_up(self, double* values, Py_ssize_t count) except -1 nogil


cdef inline Block* block_at(Factors factors, int k) noexcept nogil:
    return &factors.link if k == LINKING else &factors.blocks[k]
