import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import lpsolve
from lpsolve import Solver
from tests.helpers.discrete_models import DEPOTS, DEPOTS_OPTIMUM, depots
from tests.helpers.programs import feasible_program

CHANGES = {
    "add_rows": lambda solver: solver.add_rows(np.ones(solver.model.shape[1]), upper=-1),
    "add_columns": lambda solver: solver.add_columns(1, np.ones(solver.model.shape[0])),
    "delete_rows": lambda solver: solver.delete_rows(0),
    "delete_columns": lambda solver: solver.delete_columns(0),
    "set_costs": lambda solver: solver.set_costs(0, 1),
    "set_sense": lambda solver: solver.set_sense("max"),
    "set_col_bounds": lambda solver: solver.set_col_bounds(0, 0, 0),
    "set_row_bounds": lambda solver: solver.set_row_bounds(0, 0, 0),
    "set_integrality": lambda solver: solver.set_integrality(0, 0),
    "set_sos": lambda solver: solver.set_sos([]),
    "set_coefficients": lambda solver: solver.set_coefficients(0, 0, 1),
    "model": lambda solver: setattr(solver, "model", lpsolve.read(DEPOTS)),
    "basis": lambda solver: setattr(solver, "basis", None),
    "solve": lambda solver: solver.solve(),
}


def test_every_change_is_listed():
    assert {name for name in dir(Solver) if not name.startswith("_")} == {*CHANGES, "result"}


@pytest.mark.parametrize("change", CHANGES.values(), ids=CHANGES)
@pytest.mark.parametrize("verbose", [False, True])
def test_a_callback_cannot_change_its_solver(change, verbose):
    solver = Solver(model := depots())
    with pytest.raises(RuntimeError, match="in use"):
        solver.solve(callback=lambda _: change(solver), verbose=verbose)
    assert solver.model is model and solver.solve().objective == DEPOTS_OPTIMUM
    change(solver)


def test_nor_can_another_thread_and_the_solve_goes_on():
    solver, errors = Solver(depots()), []
    with ThreadPoolExecutor(1) as pool:
        result = solver.solve(
            callback=lambda _: errors.extend(pool.submit(change, solver).exception() for change in CHANGES.values())
        )
    assert {type(error) for error in errors} == {RuntimeError} and result.objective == DEPOTS_OPTIMUM


def test_a_linear_program_is_guarded_too():
    solver = Solver(feasible_program(np.random.default_rng(0), 60, 90), presolve=False)
    with pytest.raises(RuntimeError, match="in use"):
        solver.solve(callback=lambda _: CHANGES["add_rows"](solver))
    assert lpsolve.verify(solver.model, solver.solve())


def test_a_callback_may_read_its_solver_and_use_a_copy():
    solver, found = Solver(depots()), set()
    solver.solve(callback=lambda _: found.add(pickle.loads(pickle.dumps(solver)).solve().objective))
    assert found == {DEPOTS_OPTIMUM}
