"""Add and delete rows of the scaled program in place.

A new row fills a spare one, and a deleted row becomes one, so the basis keeps its order and all work space its size.
Such a row's logical variable is basic. The other values, reduced costs and steepest-edge weights stay as they are.
"""

from libc.math cimport INFINITY
from libc.string cimport memcpy, memmove

from basis.sparse.extended cimport Extended, add_product, extend, rounded
from basis.sparse.matrix cimport Matrix
from basis.sparse.memory cimport checked_index
from basis.sparse.row_edits cimport drop_rows
from lpsolve.simplex.driver cimport Driver
from lpsolve.simplex.state.state cimport BASIC, Basic, Bounds, State, append_identity, primal_infeasibility, work_done


cdef State with_spare_rows(State old, int count):
    """Return a copy of the program, the basis and its weights, with `count` more spare rows."""
    cdef int i, entries = old.matrix.start[old.columns]
    checked_index(<long long>old.variables + entries + count)
    cdef State s = State(old.engine.with_order(old.rows + count))
    s.allocate(old.rows + count, old.columns, entries)
    s.spare_rows = old.spare_rows + count
    memcpy(s.matrix.start, old.matrix.start, (old.columns + 1) * sizeof(int))
    memcpy(s.matrix.index, old.matrix.index, entries * sizeof(int))
    memcpy(s.matrix.value, old.matrix.value, entries * sizeof(double))
    append_identity(s)
    memcpy(s.true_cost, old.true_cost, old.variables * sizeof(double))
    memcpy(s.true_bounds, old.true_bounds, old.variables * sizeof(Bounds))
    memcpy(s.status, old.status, old.variables)
    for i in range(old.rows, s.rows):
        s.true_bounds[s.columns + i] = Bounds(-INFINITY, INFINITY)
    s.set_basis()
    for i in range(old.rows):
        s.row[s.position[old.basic[i]]].weight = old.row[i].weight
    s.has_weights, s.cost_unit, s.seed, s.own_work = old.has_weights, old.cost_unit, old.seed, work_done(old)
    s.iterations, s.primal_iterations, s.without = old.iterations, old.primal_iterations, old.without
    s.phase_one_iterations, s.sifted_iterations = old.phase_one_iterations, old.sifted_iterations
    return s


cdef int fill_spare_rows(Driver driver, const Matrix* added) except -1 nogil:
    """Put new rows into the first spare ones, whose true bounds must be set already."""
    insert_entries(driver.state, added)
    if driver.state.is_current:
        evaluate_rows(driver.state, added)
    driver.state.spare_rows -= added.rows
    forget_matrix(driver)
    return 0


cdef int insert_entries(State s, const Matrix* added) except -1 nogil:
    """Append the new rows' entries to each column, working from the last column down."""
    cdef Matrix* a = &s.matrix
    cdef int room = checked_index(<long long>a.start[s.variables] + added.start[s.columns])
    cdef int j, k, end, unmoved = a.start[s.columns], first = s.rows - s.spare_rows
    a.index = <int*>s.arena.resize(a.index, room, sizeof(int))
    a.value = <double*>s.arena.resize(a.value, room, sizeof(double))
    for j in range(s.columns - 1, -1, -1):
        end = a.start[j + 1]
        a.start[j + 1] += added.start[j + 1]
        if added.start[j] < added.start[j + 1]:
            memmove(a.index + a.start[j + 1], a.index + end, (unmoved - end) * sizeof(int))
            memmove(a.value + a.start[j + 1], a.value + end, (unmoved - end) * sizeof(double))
            unmoved = end
            for k in range(added.start[j], added.start[j + 1]):
                a.index[end + k], a.value[end + k] = first + added.index[k], added.value[k]
    append_identity(s)
    return 0


cdef void evaluate_rows(State s, const Matrix* added) noexcept nogil:
    """Give the new rows' logical variables their values and bounds."""
    cdef Extended* total = s.residuals
    cdef int i, j, k, first = s.variables - s.spare_rows
    cdef double x
    for i in range(added.rows):
        total[i] = extend(0)
    for j in range(s.columns):
        for k in range(added.start[j], added.start[j + 1]):
            x = s.row[s.position[j]].value if s.status[j] == BASIC else s.value[j]
            add_product(&total[added.index[k]], -x, added.value[k])
    for j in range(first, first + added.rows):
        s.bounds[j] = s.true_bounds[j]
        s.row[s.position[j]] = Basic(rounded(total[j - first]), s.bounds[j].lower, s.bounds[j].upper, 1)
        s.accuracy = max(s.accuracy, primal_infeasibility(&s.row[s.position[j]]))


cdef int remove_rows(Driver driver, const signed char* is_deleted) except -1 nogil:
    """Turn the marked rows into spare ones. If one is not basic, `set_basis` mends what is left."""
    cdef int* number = driver.state.arena.ints(driver.state.rows)
    cdef int i, kept = 0, rows = driver.state.rows - driver.state.spare_rows
    for i in range(rows):
        number[i] = kept
        kept += not is_deleted[i]
    drop_rows(&driver.state.matrix, driver.state.columns, is_deleted, number, &driver.state.matrix, driver.state.arena)
    append_identity(driver.state)
    if not renumber_logicals(driver.state, is_deleted, number, kept):
        driver.state.set_basis()
    driver.state.arena.release(number)
    forget_matrix(driver)
    return 0


cdef bint renumber_logicals(State s, const signed char* is_deleted, int* number, int kept) noexcept nogil:
    """Move the kept rows' logical variables up, and tell whether all the deleted ones were basic."""
    cdef int i, old, new, deleted = 0, rows = s.rows - s.spare_rows
    cdef bint were_basic = True
    for i in range(rows):
        old, new = s.columns + i, s.columns + number[i]
        if is_deleted[i]:
            were_basic &= s.status[old] == BASIC
            number[i] = kept + deleted
            deleted += 1
        elif deleted:
            s.true_bounds[new], s.bounds[new], s.cost[new] = s.true_bounds[old], s.bounds[old], s.cost[old]
            s.status[new], s.move[new], s.value[new] = s.status[old], s.move[old], s.value[old]
            s.reduced_cost[new], s.duals[number[i]] = s.reduced_cost[old], s.duals[i]
    for i in range(s.rows):
        if s.columns <= s.basic[i] < s.columns + rows:
            s.basic[i] = s.columns + number[s.basic[i] - s.columns]
            s.position[s.basic[i]] = i
    for new in range(s.columns + kept, s.columns + rows):
        s.true_bounds[new] = s.bounds[new] = Bounds(-INFINITY, INFINITY)
        s.status[new], s.move[new], s.value[new], s.cost[new], s.duals[new - s.columns] = BASIC, 0, 0, 0, 0
        if were_basic:
            s.row[s.position[new]] = Basic(0, -INFINITY, INFINITY, 1)
    s.spare_rows += deleted
    return were_basic


cdef inline void forget_matrix(Driver driver) noexcept nogil:
    driver.state.is_factored = driver.pivot_row.is_laid_out = driver.dual.is_prepared = driver.dual.is_ranked = False
