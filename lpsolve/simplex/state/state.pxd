cimport cython
from libc.math cimport INFINITY

from basis.lu.poll cimport Poll
from basis.sparse.extended cimport Extended
from basis.sparse.matrix cimport Matrix
from basis.sparse.memory cimport Arena
from basis.sparse.vector cimport Vector, add_column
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
    CUTOFF  # the optimum, if there is one, is worse than the objective cutoff
    END_OF_TURN  # a pause, after which the method can go on
    SIFT  # the dual simplex is to go on with some of the rows
    REFACTOR  # the basis is to be factored afresh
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
    cdef int spare_rows  # the last of `rows`, to be filled later: empty, free, and with their logicals basic
    cdef Matrix matrix  # [A I]
    cdef readonly Engine engine
    cdef Poll poll  # for the engine

    # The program is: minimise cost . x over [A I] x = 0 and the bounds.
    # The methods work on copies, which they perturb, shift or replace, and later restore.
    cdef double* true_cost
    cdef Bounds* true_bounds
    cdef double* cost
    cdef Bounds* bounds
    cdef double cost_unit  # what one unit of the objective is worth; negative for a maximum
    cdef double cost_shift  # the sum of the sizes of the changes to the working costs

    cdef signed char* status
    cdef signed char* move  # the way a variable can go: 1 up, -1 down, else 0; the dual ratio test sets a free one's
    cdef double* value  # of a nonbasic variable; zero for a basic one
    cdef double* reduced_cost  # of a nonbasic variable; the iterations do not update that of a fixed one
    cdef int* basic  # the variable in each position
    cdef int* position  # of each basic variable
    cdef Basic* row
    cdef double* duals
    cdef double objective  # under the working costs; the dual simplex updates it
    cdef Vector moves  # N times the changes to nonbasic values that the basic values have yet to follow
    cdef Vector work
    cdef Extended* residuals

    cdef bint is_factored
    cdef bint is_factoring  # it stays true if a factorization is abandoned, and the engine must then be replaced
    cdef bint is_current  # values and reduced costs are those of this basis, which is dual feasible
    cdef bint has_duals  # `duals` are those of this basis; the iterations do not update them
    cdef double accuracy  # the largest infeasibility after the last refinement; infinite once anything has moved
    cdef bint has_weights  # the weights are the squared norms of the inverse's rows, or near them
    cdef double primal_tolerance, dual_tolerance
    cdef double zero_tolerance  # smaller entries of a pivot row or column count as zero
    cdef readonly long long iterations
    cdef long long primal_iterations, phase_one_iterations  # the latter counts the dual simplex's phase 1
    cdef long long sifted_iterations  # those that were made on a part of the rows
    cdef int recoveries  # in this run: repairs of singular bases, and returns to earlier ones
    cdef double own_work  # the counted work outside the engine
    cdef unsigned long long seed
    cdef int without  # the sum of each `OptionalRule` that is switched off

    # For Brent's test of whether the factored bases repeat.
    cdef unsigned long long checkpoint
    cdef long long checkpoint_iteration
    cdef int since_checkpoint, checkpoint_span

    cdef int allocate(self, int rows, int columns, long long entries) except -1
    cdef void set_logical_basis(self) noexcept nogil
    cdef void set_basis(self) noexcept nogil
    cdef void begin_solve(self, double zero_tolerance) noexcept nogil
    cdef void restore_costs(self) noexcept nogil
    cdef void take_costs(self, const double* cost) noexcept nogil
    cdef void restore_bounds(self) noexcept nogil
    cdef void set_all_nonbasics(self) noexcept nogil
    cdef int factor(self) except -1 nogil
    cdef int renew_engine(self) except -1 with gil
    cdef int ensure_factors(self) except -1 nogil
    cdef int ensure_duals(self) except -1 nogil
    cdef void compute_values(self) noexcept nogil
    cdef void compute_duals(self) noexcept nogil
    cdef void compute_reduced_costs(self) noexcept nogil
    cdef double refine_values(self) noexcept nogil
    cdef double refine_duals(self, const double* cost, double* duals) noexcept nogil
    cdef void price_duals(self) noexcept nogil
    cdef double max_primal_infeasibility(self) noexcept nogil
    cdef int infeasible_rows(self) noexcept nogil
    cdef double max_dual_infeasibility(self) noexcept nogil
    cdef double true_objective(self) noexcept nogil
    cdef double dual_bound(self) noexcept nogil
    cdef int exchange(self, int position, int entering, double entering_value, int side, double pivot) except -1 nogil
    cdef bint needs_refactor(self) noexcept nogil
    cdef bint is_cycling(self) noexcept nogil
    cdef bint too_many_recoveries(self) noexcept nogil


cdef void append_identity(State s) noexcept nogil
cdef double normalize(Vector* x) noexcept nogil


cdef inline void set_nonbasic(State s, int j, int side) noexcept nogil:
    """Make a variable nonbasic: at the bound asked for if it has it, else at its other bound, else at zero."""
    cdef Bounds b = s.bounds[j]
    if b.upper < INFINITY and (side == AT_UPPER or b.lower == -INFINITY):
        s.status[j], s.value[j], s.move[j] = AT_UPPER, b.upper, -(b.lower < b.upper)
    elif b.lower > -INFINITY:
        s.status[j], s.value[j], s.move[j] = AT_LOWER, b.lower, b.lower < b.upper
    else:
        s.status[j], s.value[j], s.move[j] = FREE, 0, 0


cdef inline void move_nonbasic(State s, int j, int side) noexcept nogil:
    """Move a nonbasic variable to a bound, and note the change that the basic values have yet to follow."""
    cdef double before = s.value[j]
    set_nonbasic(s, j, side)
    if s.value[j] != before:
        add_column(&s.moves, &s.matrix, j, s.value[j] - before)
        s.objective += s.reduced_cost[j] * (s.value[j] - before)
        s.accuracy = INFINITY


cdef inline void shift_cost(State s, int j, double change) noexcept nogil:
    """Change the working cost of a nonbasic variable, and with it its reduced cost and the objective."""
    s.cost[j] += change
    s.reduced_cost[j] += change
    s.objective += change * s.value[j]
    s.cost_shift += abs(change)


cdef inline double column_product(State s, int j, const double* y) noexcept nogil:
    cdef double total = 0
    cdef int k
    for k in range(s.matrix.start[j], s.matrix.start[j + 1]):
        total += y[s.matrix.index[k]] * s.matrix.value[k]
    return total


cdef inline bint is_boxed(Bounds bounds) noexcept nogil:
    return bounds.upper - bounds.lower < INFINITY


cdef inline bint is_fixed(State s, int j) noexcept nogil:
    return s.true_bounds[j].lower == s.true_bounds[j].upper


cdef inline bint binds(State s, int row) noexcept nogil:
    """Tell whether a row is an equation, or is held at a bound by the basis."""
    return s.status[s.columns + row] != BASIC or is_fixed(s, s.columns + row)


cdef inline bint can_enter(State s, int j) noexcept nogil:
    return s.move[j] != 0 or s.status[j] == FREE


cdef inline double primal_infeasibility(const Basic* row) noexcept nogil:
    """Return how far a basic variable is outside its bounds, which is negative if it is inside."""
    return max(row.lower - row.value, row.value - row.upper)


cdef inline double dual_infeasibility(State s, int j) noexcept nogil:
    """Return how fast the objective falls as a nonbasic variable moves, which is negative if it rises."""
    return abs(s.reduced_cost[j]) if s.status[j] == FREE else -s.move[j] * s.reduced_cost[j]


cdef inline double uniform(State s) noexcept nogil:
    """Draw a number in [0, 1) from Knuth's 64-bit linear congruential generator."""
    s.seed = s.seed * 6364136223846793005ULL + 1442695040888963407ULL
    return <long long>(s.seed >> 11) * (1.0 / 9007199254740992.0)


cdef inline bint pivots_agree(State s, double from_row, double from_column) noexcept nogil:
    """Tell whether the pivot row and the pivot column give the same pivot.

    Updated factors must give seven equal digits. Fresh ones cannot be bettered, so three will do.
    """
    return abs(from_row - from_column) < (1e-7 if s.engine.age else 1e-3) * abs(from_column)


cdef inline void charge(State s, double work) noexcept nogil:
    s.own_work += work


cdef inline double work_done(State s) noexcept nogil:
    return s.own_work + s.engine.work


cdef inline bint has_true_costs(State s) noexcept nogil:
    """Tell whether the working costs are the true ones, but for shifts that add up to well below the tolerance."""
    return s.cost_shift <= 0.1 * s.dual_tolerance
