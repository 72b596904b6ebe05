import pickle
import runpy
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp

import lpsolve
from lpsolve import Model, Solver
from lpsolve.api.solver.warm_start import WarmStart, basis_near
from lpsolve.model import matrix_of
from tests.helpers.programs import entries, feasible_program, highs_answer, packing_program, random_bounds

VECTORS = ("c", "row_lower", "row_upper", "col_lower", "col_upper")


def plan():
    names = {"row_names": ["wood", "time"], "col_names": ["tables", "chairs"]}
    return Model([3, 2], [[1, 1], [1, 3]], -np.inf, [4, 6], sense="max", **names)


def change_at_random(rng, solver):
    """Make one change, and return what the model should then be, worked out on dense arrays."""
    model = solver.model
    (m, n), A, sense = model.shape, model.A.toarray(), model.sense
    v = {name: getattr(model, name).copy() for name in VECTORS}
    i, j = rng.permutation(m)[:2], rng.permutation(n)[:2]
    match rng.integers(9):
        case 0:
            v["c"][j] = rng.integers(-9, 10, len(j))
            solver.set_costs(j, v["c"][j])
        case 1:
            v["col_lower"][j], v["col_upper"][j] = random_bounds(rng, np.zeros(len(j)))
            solver.set_col_bounds(j, v["col_lower"][j], v["col_upper"][j])
        case 2:
            v["row_lower"][i], v["row_upper"][i] = random_bounds(rng, np.zeros(len(i)))
            solver.set_row_bounds(i.tolist(), v["row_lower"][i], v["row_upper"][i])
        case 3 if m:
            A[i[0], j] = entries(rng, len(j))
            solver.set_coefficients(i[0], j, A[i[0], j])
        case 4:
            rows, (lower, upper) = entries(rng, (2, n)), random_bounds(rng, np.zeros(2))
            assert solver.add_rows(sp.csr_array(rows), lower, upper) == range(m, m + 2)
            A = np.vstack([A, rows])
            v.update(row_lower=np.r_[v["row_lower"], lower], row_upper=np.r_[v["row_upper"], upper])
        case 5:
            columns, (lower, upper) = entries(rng, (m, 2)), random_bounds(rng, np.zeros(2))
            assert solver.add_columns([1, -2], columns, lower, upper) == range(n, n + 2)
            A = np.hstack([A, columns])
            v.update(c=np.r_[v["c"], 1, -2], col_lower=np.r_[v["col_lower"], lower])
            v.update(col_upper=np.r_[v["col_upper"], upper])
        case 6:
            solver.delete_rows(i)
            A = np.delete(A, i, 0)
            v.update({name: np.delete(v[name], i) for name in ("row_lower", "row_upper")})
        case 7 if n > 2:
            solver.delete_columns([model.col_names[k] for k in j])
            A = np.delete(A, j, 1)
            v.update({name: np.delete(v[name], j) for name in ("c", "col_lower", "col_upper")})
        case _:
            sense = "min" if sense == "max" else "max"
            solver.set_sense(sense)
    return Model(A=A, sense=sense, offset=model.offset, **v)


@pytest.mark.parametrize("seed", range(12))
def test_any_series_of_changes_gives_the_answers_of_another_solver(seed):
    rng = np.random.default_rng(seed)
    solver = Solver(feasible_program(rng, 6, 10), update=("auto", "saunders")[seed % 2])
    for _ in range(30):
        expected = change_at_random(rng, solver)
        assert all(map(np.array_equal, matrix_of(solver.model), matrix_of(expected)))
        assert all(np.array_equal(getattr(solver.model, name), getattr(expected, name)) for name in VECTORS)
        assert (len(set(solver.model.row_names)), len(set(solver.model.col_names))) == expected.shape
        if rng.random() < 0.7:
            result, (status, objective) = solver.solve(), highs_answer(expected)
            assert result.status == status
            assert result.objective == pytest.approx(objective, abs=1e-6, nan_ok=True)


@pytest.fixture
def solved():
    solver = Solver(packing_program(0, 40, 80), presolve=False)
    assert solver.solve().iterations > 20
    return solver


def test_a_bound_change_keeps_the_factors_and_calls_for_the_dual(solved):
    j = np.flatnonzero(solved.basis.columns == lpsolve.BasisStatus.BASIC)[0]
    solved.set_col_bounds(j, upper=0.9 * solved.result.x[j])
    result = solved.solve()
    assert 0 < result.iterations == result.stats["dual_iterations"] < 10
    assert result.stats["factorizations"] <= 1
    again = solved.solve()
    assert (again.iterations, again.stats["factorizations"]) == (0, 0)


@pytest.mark.parametrize(
    ("change", "method"),
    [
        (lambda s: s.set_costs(s.result.x.argmin(), 3), "primal"),
        (lambda s: s.add_columns(1, np.full(40, 0.2), 0, 1), "primal"),
        (lambda s: s.add_rows(np.ones(80), upper=0.999 * s.result.x.sum()), "dual"),
    ],
)
def test_the_change_chooses_the_method(solved, change, method):
    change(solved)
    result, cold = solved.solve(), lpsolve.solve(solved.model)
    assert 0 < result.iterations == result.stats[f"{method}_iterations"] < cold.iterations
    assert result.objective == pytest.approx(cold.objective)


def test_deleting_what_does_not_bind_needs_no_pivot(solved):
    solved.delete_rows(solved.basis.rows == lpsolve.BasisStatus.BASIC)
    solved.delete_columns(solved.result.x == 0)
    assert solved.solve().iterations == 0


@pytest.mark.parametrize("seed", range(6))
def test_a_deletion_leaves_a_basis_that_is_feasible_on_one_side(seed):
    model = packing_program(seed, 40, 80)
    best, solver = lpsolve.solve(model), Solver(model)
    solver.basis = best.basis
    solver.delete_rows(np.flatnonzero(best.duals)[:4])
    start = solver.solve(iteration_limit=0)
    assert start.quality["primal_infeasibility"] < 1e-9
    assert start.objective > best.objective
    solver = Solver(model, start=best.basis)
    solver.delete_columns(np.flatnonzero(best.basis.columns == lpsolve.BasisStatus.BASIC)[:4])
    basis = solver.basis
    start = solver.solve(iteration_limit=0)
    assert start.basis == basis
    assert max(start.quality["dual_infeasibility"], start.quality["gap"]) < 1e-9


def test_weights_survive_new_rows_and_columns(solved):
    before = WarmStart.of(solved._simplex)
    assert before.weights is not None
    solved.add_rows(np.ones(80), upper=1000)
    solved.add_columns(0, np.ones(41))
    assert solved.solve().iterations == 0
    after = WarmStart.of(solved._simplex)
    assert np.array_equal(np.delete(after.weights, [80, -1]), before.weights)
    assert np.array_equal(np.delete(after.exponents, [80, -1]), before.exponents)


def test_entries_of_another_size_are_scaled_anew():
    solver = Solver(plan(), presolve=False)
    solver.solve()
    solver.set_coefficients([0, 0], [0, 1], 1e-12)
    solver.set_row_bounds("wood", upper=4e-12)
    solver.add_rows([1e14, 0], upper=3e14)
    assert solver.solve().objective == pytest.approx(11)


def test_of_two_values_for_one_place_the_last_counts():
    solver = Solver(plan())
    solver.set_costs([0, "tables"], [5, 7])
    solver.set_coefficients([1, -1], 0, [5, 7])
    assert (solver.model.c[0], solver.model.A[1, 0]) == (7, 7)


def test_a_model_can_grow_from_nothing():
    solver = Solver(Model([], np.zeros((0, 0)), [], []))
    assert solver.solve().objective == 0
    solver.add_rows(np.zeros((1, 0)), lower=2, names=["need"])
    assert solver.solve().status == "infeasible"
    solver.add_columns(3, [4], names=["buy"])
    assert solver.solve().row("need").dual == 0.75
    solver.delete_columns(slice(None))
    solver.delete_rows(-1)
    assert solver.solve().status == "optimal"


def test_names_stay_with_their_rows_and_results_with_their_models():
    solver = Solver(Model([1], [[1], [2], [3]], [1, 4, 3], np.inf))
    first = solver.solve()
    solver.delete_rows(1)
    solver.add_rows([[1], [1]])
    assert solver.model.row_names == ("R0", "R2", "R3", "R4")
    assert (solver.solve().objective, first.objective, first.model.shape) == (1, 2, (3, 1))


def test_another_model_takes_the_basis_by_name():
    solver = Solver(plan())
    solver.solve()
    names = {"row_names": ["time", "space", "wood"], "col_names": ["chairs", "tables"]}
    solver.model = Model([2, 3], [[3, 1], [1, 1], [1, 1]], -np.inf, [6, 9, 5], sense="max", **names)
    result = solver.solve()
    assert (result.objective, result.iterations) == (15, 0)


def test_crossed_bounds_do_not_cost_the_basis(solved):
    solved.set_col_bounds(0, 2, 1)
    assert solved.solve().status == "infeasible"
    solved.set_col_bounds(0, 0, 1)
    assert solved.solve().iterations == 0


def test_a_solve_goes_on_after_a_limit_or_an_error(solved):
    best, solver = solved.result.objective, Solver(solved.model, presolve=False)
    assert solver.solve(iteration_limit=5).status == "iteration_limit"
    with pytest.raises(ZeroDivisionError):
        solver.solve(callback=lambda progress: 1 / 0)
    assert solver.solve().objective == pytest.approx(best)


def test_options_of_one_call_are_obeyed(solved):
    result = solved.solve(update="saunders")
    assert (result.stats["update"], result.iterations) == ("saunders", 0)
    solved.basis = None
    assert solved.solve().iterations > 20
    assert solved.solve(start=result.basis).iterations == 0


def test_the_solver_shares_no_basis_with_its_user(solved):
    best = lpsolve.Basis(solved.basis.columns, solved.basis.rows)
    solved.result.basis.columns[:] = solved.basis.columns[:] = 0
    assert solved.basis == best
    solved.basis = best
    best.columns[:] = 0
    assert solved.solve().iterations == 0


@pytest.mark.parametrize("solve", [lpsolve.solve, lambda model, start: Solver(model, start=start).solve()])
def test_an_edited_basis_is_checked_again(solve):
    start = lpsolve.solve(plan()).basis
    start.columns = [1, 0]
    assert solve(plan(), start=start).iterations == 0
    start.rows[0] = 9
    with pytest.raises(ValueError, match=r"start\.rows must be a sequence of BasisStatus"):
        solve(plan(), start=start)


def test_blocks_that_were_edited_in_place_are_obeyed():
    blocks = np.repeat([0, 1], 10)
    solver = Solver(Model(1, np.kron(np.eye(2), np.eye(10) + 1), 1, np.inf), blocks=blocks, presolve=False)
    assert solver.solve().stats["bup"]["blocks"] == 2
    blocks[0] = -5
    with pytest.raises(ValueError, match="blocks must hold numbers from 0 up"):
        solver.solve()


def test_a_pickled_solver_keeps_its_basis(solved):
    solved.add_rows(np.ones(80), upper=1000)
    assert pickle.loads(pickle.dumps(solved)).solve().iterations == 0


def test_a_vertex_tells_its_basis(solved):
    assert basis_near(solved.model, solved.result.x) == solved.basis


@pytest.mark.parametrize(
    ("change", "error", "words"),
    [
        (lambda s: s.set_costs(2, 1), IndexError, "no column 2 among 2"),
        (lambda s: s.set_costs("stools", 1), KeyError, "no column named 'stools'"),
        (lambda s: s.set_costs(0.5, 1), TypeError, "selected by integers"),
        (lambda s: s.set_costs(np.array(1.0), 1), TypeError, "selected by integers"),
        (lambda s: s.set_costs(b"\0", 1), TypeError, "selected by integers"),
        (lambda s: s.set_costs({"tables", "chairs"}, [1, 2]), TypeError, "a set has no order"),
        (lambda s: s.set_costs([True, 0], 1), TypeError, "cannot be mixed"),
        (lambda s: s.set_costs([True], 1), IndexError, "mask has 1 entries"),
        (lambda s: s.set_costs([0, 1], [1, np.inf]), ValueError, r"costs\[1\] is not finite"),
        (lambda s: s.set_col_bounds([0, 1], 1, [1, 2, 3]), ValueError, "upper must be one number or 2"),
        (lambda s: s.set_row_bounds(0, 1, np.nan), ValueError, "is NaN"),
        (lambda s: s.set_coefficients([0, 1, 0], [0, 1], 1), ValueError, "pair up"),
        (lambda s: s.set_sense("maximise"), ValueError, "sense must be"),
        (lambda s: s.add_rows([1, 2, 3]), ValueError, "2 columns, not 3"),
        (lambda s: s.add_rows([1, 2], names=["wood"]), ValueError, "'wood' is taken"),
        (lambda s: s.add_columns(1, [1, np.nan]), ValueError, "is NaN"),
        (lambda s: s.delete_rows([0, -3]), IndexError, "no row -3"),
        (lambda s: s.solve(start=lpsolve.Basis([0], [1])), ValueError, "basis has shape"),
        (lambda s: s.solve(speed=1), TypeError, "unknown option"),
    ],
)
def test_a_bad_change_is_named_and_changes_nothing(change, error, words):
    solver = Solver(plan())
    model, basis = solver.model, solver.solve().basis
    with pytest.raises(error, match=words):
        change(solver)
    assert solver.model is model
    assert solver.basis == basis


def example(name):
    return runpy.run_path(str(Path(__file__).parents[3] / "examples" / f"{name}.py"))


def test_column_generation_reaches_the_optimum_over_all_patterns():
    script = example("column_generation")
    widths, roll = np.array(script["WIDTHS"]), script["ROLL"]
    patterns = np.indices(roll // widths + 1).reshape(len(widths), -1)
    full = Model(1, patterns[:, widths @ patterns <= roll], script["ORDERS"], np.inf)
    assert script["main"]().objective == pytest.approx(highs_answer(full)[1])


def test_cutting_planes_reach_the_optimum_on_the_ball():
    script = example("cutting_planes")
    assert script["main"]().objective == pytest.approx(np.linalg.norm(script["GAINS"]), rel=1e-5)


def test_ctrl_c_between_the_steps_of_a_warm_solve_keeps_the_basis(monkeypatch, interrupt_once):
    solver = lpsolve.Solver(lpsolve.Model([3, 2], [[1, 1], [1, 3]], -np.inf, [4, 6], sense="max"), presolve=False)
    solver.solve()
    solver.set_costs([0], 1)
    monkeypatch.setattr("lpsolve.linear.remedies.steps.check", interrupt_once)
    assert (solver.solve().status, solver.result.iterations) == ("interrupted", 1)
    assert (solver.solve().objective, solver.result.iterations) == (5, 0)
