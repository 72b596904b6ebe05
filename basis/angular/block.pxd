from libc.string cimport memset

from basis.angular.dense cimport DenseKernels
from basis.sparse.memory cimport Arena


# One diagonal block: its rows [B C] of the basis and [V W] of the factor U, dense and by rows. The columns of B
# and V come first, then the linking ones, then zeros. The south-east triangle S is a block without `rows` or `links`.
#
# A basic logical column is a unit vector: put first, it gives U a copy of its row of the basis. So neither is
# stored. The rows without one are called tight and come first, and [V W] is the factor of those rows alone.
cdef struct Block:
    const DenseKernels* kernels
    int rows, tight, columns, links
    int column_room, stride
    double* matrix
    double* factor  # with room below its `columns` rows for the rows Z that a factorization hands to S
    int* row  # by slot: its row of the basis
    int* logical  # by slot, from `tight` on: the position of its logical column
    int* position  # by column
    double* size  # by column: its 1-norm

    # Work space of the solves
    double* by_row
    double* row_residual
    double* by_column
    double* column_residual
    double* step
    double* entering  # `by_column` as the solve for the entering column left it
    long long visit, entering_visit  # the solves that last wrote `by_column` and `entering`
    double error, scale  # this block's share of a residual's norm, and of the norm it is judged against
    int handed  # rows of Z, or -1 if a Cholesky factorization broke down
    double work
    char[128] gap  # so that threads at work on neighbouring blocks do not share a cache line


cdef inline int width(const Block* block) noexcept nogil:
    return block.columns + block.links


cdef inline bint is_tall(const Block* block) noexcept nogil:
    """Only a block with more tight rows than columns gives rows to S."""
    return block.tight > block.columns


cdef inline double* matrix_row(const Block* block, int slot) noexcept nogil:
    return block.matrix + <Py_ssize_t>slot * block.stride


cdef inline double* factor_row(const Block* block, int i) noexcept nogil:
    return block.factor + <Py_ssize_t>i * block.stride


cdef inline void clear_row(const Block* block, double* row) noexcept nogil:
    memset(row, 0, block.stride * sizeof(double))


cdef inline void add_rows_times(Block* block, int first, int end, double sign, const double* x,
                                double* y) noexcept nogil:
    """y += sign [B C] x, in the slots from `first` to `end`."""
    block.kernels.multiply(matrix_row(block, first), block.stride, end - first, width(block), sign, x, y + first)
    block.work += <double>(end - first) * width(block)


cdef inline void add_columns_times(Block* block, int first, int end, double sign, const double* y,
                                   double* x) noexcept nogil:
    """x += sign [B C]' y, over the slots from `first` to `end`."""
    block.kernels.multiply_transposed(matrix_row(block, first), block.stride, end - first, width(block), sign,
                                      y + first, x)
    block.work += <double>(end - first) * width(block)


cdef inline void substitute_forward(Block* block, double* x) noexcept nogil:
    """The partial inverse transformation: solve with the transpose of [V W; 0 I]."""
    block.kernels.solve_transposed(block.factor, block.stride, block.columns, width(block), x)
    block.work += block.columns * (0.5 * block.columns + block.links)


cdef inline void substitute_back(Block* block, double* x) noexcept nogil:
    """Solve with [V W; 0 I]."""
    block.kernels.solve(block.factor, block.stride, block.columns, width(block), x)
    block.work += block.columns * (0.5 * block.columns + block.links)


cdef int allocate_block(Block* block, Arena arena, const DenseKernels* kernels, int rows) except -1 nogil
cdef int reserve(Block* block, Arena arena, int columns, int links) except -1 nogil
cdef void open_column(Block* block, int j, const double* u) noexcept nogil
cdef void close_column(Block* block, int j) noexcept nogil
cdef void absorb_row(Block* block, double* row) noexcept nogil
cdef double extract_row(Block* block, const double* u, double head, double* row) noexcept nogil
cdef void delete_column(Block* block, int j, double* row) noexcept nogil
