cimport cython
from libc.math cimport INFINITY

from basis.sparse.extended cimport Extended
from basis.sparse.matrix cimport Matrix
from basis.sparse.memory cimport Arena
from basis.sparse.vector cimport Vector
from basis.update.engine cimport Engine

cdef enum:
    NONE = -1

cdef enum:  # the values of lpsolve.BasisStatus
    AT_LOWER, BASIC, AT_UPPER, FREE

cdef enum Outcome:
    CONTINUE
    OPTIMAL
    INFEASIBLE
    UNBOUNDED
    TIME_LIMIT
    ITERATION_LIMIT
    INTERRUPTED
    NUMERICAL_FAILURE
    OVERDUE  # the dual simplex should hand over to the primal
    PIVOT  # a sound one was found
    REFACTOR
    RESTART  # with fresh values and reduced costs, from the same factors


cdef struct Bounds:
    double lower
    double upper


# What an iteration needs of the variable in one position of the basis, in half a cache line.
cdef struct Basic:
    double value
    double lower
    double upper
    double weight  # of the dual simplex's pricing


@cython.final
cdef class State:
    cdef Arena arena
    cdef int rows, columns, variables  # the variables are the columns, then one logical for each row
    cdef Matrix matrix  # [A I]
    cdef readonly Engine engine

    # The program is: minimise cost . x over [A I] x = 0 and the bounds.
    # The methods work on copies, which they perturb, shift or replace, and later restore.
    cdef double* true_cost
    cdef Bounds* true_bounds
    cdef double* cost
    cdef Bounds* bounds

    cdef signed char* status
    cdef signed char* move  # the way a variable can go: 1 up, -1 down, else 0; the dual ratio test sets a free one's
    cdef double* value  # of a nonbasic variable; zero for a basic one
    cdef double* reduced_cost  # of a nonbasic variable
    cdef int* basic  # the variable in each position
    cdef Basic* row
    cdef double* duals
    cdef Vector work
    cdef Extended* residuals

    cdef bint is_factored
    cdef bint has_weights  # the weights are the squared norms of the inverse's rows, or near them
    cdef double primal_tolerance, dual_tolerance
    cdef double noise  # smaller entries of a pivot row or column count as zero
    cdef readonly long long iterations
    cdef int setbacks  # in this run: repairs of singular bases, and returns to earlier ones
    cdef double own_work  # counted like the engine's, and apart from it
    cdef unsigned long long seed

    # For Brent's test of whether the factored bases repeat.
    cdef unsigned long long landmark
    cdef long long landmark_iteration
    cdef int since_landmark, landmark_span

    cdef int allocate(self, int rows, int columns, long long entries) except -1
    cdef void set_logical_basis(self) noexcept nogil
    cdef void set_basis(self) noexcept nogil
    cdef void restore_costs(self) noexcept nogil
    cdef void restore_bounds(self) noexcept nogil
    cdef void place_all(self) noexcept nogil
    cdef int factor(self) except -1 nogil
    cdef void compute_values(self) noexcept nogil
    cdef void compute_duals(self) noexcept nogil
    cdef void compute_reduced_costs(self) noexcept nogil
    cdef double refine_values(self) noexcept nogil
    cdef double refine_duals(self, const double* cost, double* duals) noexcept nogil
    cdef void price_duals(self) noexcept nogil
    cdef double primal_infeasibility(self) noexcept nogil
    cdef double dual_infeasibility(self) noexcept nogil
    cdef double objective(self) noexcept nogil
    cdef int exchange(self, int position, int entering, double entering_value, int side, double pivot) except -1 nogil
    cdef bint is_due(self) noexcept nogil
    cdef bint has_returned(self) noexcept nogil
    cdef bint is_hopeless(self) noexcept nogil


cdef double normalize(Vector* x) noexcept nogil


cdef inline void place(State s, int j, int side) noexcept nogil:
    """Make a variable nonbasic: at the bound asked for if it has it, else at its other bound, else at zero."""
    cdef Bounds b = s.bounds[j]
    if b.upper < INFINITY and (side == AT_UPPER or b.lower == -INFINITY):
        s.status[j], s.value[j], s.move[j] = AT_UPPER, b.upper, -(b.lower < b.upper)
    elif b.lower > -INFINITY:
        s.status[j], s.value[j], s.move[j] = AT_LOWER, b.lower, b.lower < b.upper
    else:
        s.status[j], s.value[j], s.move[j] = FREE, 0, 0


cdef inline bint can_enter(State s, int j) noexcept nogil:
    return s.move[j] != 0 or s.status[j] == FREE


cdef inline double violation(const Basic* row) noexcept nogil:
    """How far a basic variable is outside its bounds; negative inside."""
    return max(row.lower - row.value, row.value - row.upper)


cdef inline double attraction(State s, int j) noexcept nogil:
    """How fast the objective falls if a nonbasic variable moves: its dual infeasibility, where positive."""
    return abs(s.reduced_cost[j]) if s.status[j] == FREE else -s.move[j] * s.reduced_cost[j]


cdef inline double uniform(State s) noexcept nogil:
    """A number in [0, 1), from Knuth's 64-bit linear congruential generator."""
    s.seed = s.seed * 6364136223846793005ULL + 1442695040888963407ULL
    return <long long>(s.seed >> 11) * (1.0 / 9007199254740992.0)


cdef inline bint pivots_agree(State s, double from_row, double from_column) noexcept nogil:
    """Seven digits must agree, or the updates have gone astray. Fresh factors are the best there is: three will do."""
    return abs(from_row - from_column) < (1e-7 if s.engine.age else 1e-3) * abs(from_column)


cdef inline void charge(State s, double work) noexcept nogil:
    s.own_work += work
