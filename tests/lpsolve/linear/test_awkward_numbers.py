"""At default options the answer is the true one, also where double precision cannot tell."""

import _thread
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

import lpsolve
from lpsolve import Model, solve
from lpsolve.linear.remedies import refinement
from lpsolve.linear.remedies import steps as remedies
from lpsolve.linear.scheduler import GivenUp
from tests.helpers.awkward_models import FAMILIES, draw, minimax_line, weights_of_readings
from tests.helpers.programs import INF, random_model, transport


def line_fit(times, readings):
    """The line of least greatest error: its slope, its intercept, and that error."""
    ones = np.ones(len(times))
    A = np.r_[np.c_[times, ones, -ones], np.c_[times, ones, ones]]
    return Model([0, 0, 1], A, np.r_[-INF * ones, readings], np.r_[readings, INF * ones], -INF, INF)


def many_readings(count, start):
    rng = np.random.default_rng(count)
    return line_fit(start + np.arange(count), rng.integers(0, 40, count) + np.arange(count) // 3)


@pytest.mark.filterwarnings("ignore:rounded to doubles")
@pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.__name__)
def test_families_against_their_rational_answers(family):
    for seed in range(24):
        tiny = draw(family, seed)
        (status, optimum), model = tiny.answer(), tiny.model()
        result = solve(model, presolve=bool(seed % 2), method=["auto", "dual", "primal"][seed % 3])
        assert result.status == status, seed
        if status == "optimal":
            assert abs(Fraction(result.objective) - optimum) <= 1e-7 * max(1, abs(optimum)), seed
        assert lpsolve.verify(model, result), seed


@pytest.mark.parametrize("start", [0, 1.7e9, 1.7e11])
def test_a_line_through_many_readings_needs_no_rational_arithmetic(start, monkeypatch):
    monkeypatch.setattr(remedies, "EXACT_SIZE", 0)
    result, near_zero = solve(many_readings(500, start)), solve(many_readings(500, 0))
    assert result.objective == pytest.approx(near_zero.objective, rel=1e-12)
    assert ("refinement" in result.stats) == (start > 0)


@pytest.mark.filterwarnings("ignore:rounded to doubles")
def test_refinement_takes_over_from_a_polish_that_is_given_up(monkeypatch):
    attempt, given_up = remedies.attempt, []

    def counting_attempt(*arguments):
        try:
            return attempt(*arguments)
        except GivenUp:
            given_up.append(arguments)
            raise

    monkeypatch.setattr(remedies, "attempt", counting_attempt)
    monkeypatch.setattr(remedies, "REFINEMENT_WORK", -INF)
    for family in FAMILIES:
        for seed in range(12):
            tiny = draw(family, seed)
            status, objective = tiny.answer()
            solver = lpsolve.Solver(tiny.model(), presolve=False)
            for result in solver.solve(), solver.solve():
                if status == "optimal":
                    assert result.objective == pytest.approx(objective, rel=1e-7, abs=1e-7)
    assert given_up


def test_the_error_of_the_objective_is_stated_in_its_units():
    result = solve(line_fit(1.7e9 + np.array([0, 1, 2]), [0, 3, 1]))
    assert abs(result.objective - 1.25) <= result.quality["objective_error"] < 1e-15
    plain = solve(Model([1e6], [[3]], 1, INF))
    assert abs(Fraction(plain.objective) - Fraction(10**6, 3)) <= plain.quality["objective_error"] < 1e-9


def test_a_well_behaved_model_is_not_refined():
    models = [transport(20, 30), *(random_model(seed, 30) for seed in range(100))]
    assert not any("refinement" in solve(model).stats for model in models)


@pytest.mark.parametrize("presolve", [True, False])
def test_no_penalty_multiplies_the_rounding_of_computed_data(presolve):
    """More equations than unknowns, which agree only up to the rounding of their right-hand sides."""
    for seed in range(40):
        rng = np.random.default_rng(seed)
        A, point, costs = rng.normal(size=(5, 2)), 9 * rng.random(2), rng.normal(size=2)
        model = Model(np.r_[costs, np.full(10, 1e15)], np.c_[A, np.eye(5), -np.eye(5)], A @ point, A @ point)
        result = solve(model, presolve=presolve)
        assert result.objective == pytest.approx(costs @ point, abs=1e-9), seed
        assert not result.x[2:].any()


def test_coefficients_of_eight_decades_end_in_a_proof():
    """Half of them have right-hand sides computed from a point, so that equations clash by their rounding."""
    seen = Counter()
    for seed in range(400):
        rng = np.random.default_rng(seed)
        plain = random_model(seed, *[(10, 0.4), (30, 0.15), (100, 0.05), (60, 0.4)][seed % 4])
        A = plain.A.toarray() * 10 ** rng.uniform(-4, 4, plain.shape)
        lower, upper, is_met = plain.row_lower, plain.row_upper, seed % 8 >= 2
        if is_met:
            activity = A @ np.clip(rng.normal(size=plain.shape[1]), plain.col_lower, plain.col_upper)
            below, above = rng.integers(0, 2, (2, plain.shape[0]))
            lower, upper = (
                np.where(np.isinf(lower), -INF, activity - below),
                np.where(np.isinf(upper), INF, activity + above),
            )
        result = solve(Model(plain.c, A, lower, upper, plain.col_lower, plain.col_upper, plain.sense))
        assert result.status in ("optimal", "unbounded") or (result.status == "infeasible" and not is_met), seed
        seen[result.status] += 1
    assert len(seen) == 3


def test_bound_flips_of_the_primal_simplex_do_not_cycle():
    tiny = draw(weights_of_readings, 315)
    result = solve(tiny.model(), method="primal", presolve=False, iteration_limit=100_000)
    assert result.status == "optimal" and result.objective == pytest.approx(tiny.answer()[1]) == -8


def test_a_point_that_doubles_cannot_hold_is_warned_of():
    with pytest.warns(RuntimeWarning, match="rounded to doubles, x misses row 'R"):
        result = solve(line_fit(1_700_000_000_000_001 + np.array([0, 3, 7]), [0, 100, 121]))
    assert result.objective == pytest.approx(337 / 14, rel=1e-15) and result.quality["violation"] > 0.1


@pytest.mark.filterwarnings("error")
def test_a_status_in_doubt_is_withheld_and_the_cause_is_told(monkeypatch):
    monkeypatch.setattr(refinement, "refine", lambda *_: None)
    monkeypatch.setattr(remedies, "EXACT_SIZE", 0)
    doubted = 0
    for seed in range(12):
        tiny = draw(minimax_line, seed)
        result = solve(tiny.model())
        if result.status != "optimal" or result.objective != pytest.approx(tiny.answer()[1], rel=1e-6, abs=1e-6):
            assert result.status == "numerical_failure"
            doubted += "Doubt remains: column 'C" in result.message or "Doubt remains: row 'R" in result.message
    assert doubted


@pytest.mark.parametrize("stop", ["callback", "ctrl-c", "iteration_limit"])
def test_refinement_can_be_stopped(stop, monkeypatch):
    monkeypatch.setattr("lpsolve.control.budget.CALLBACK_SECONDS", 0)
    model = many_readings(50, 1.7e11)

    def callback(progress):
        if progress.phase == "refinement" and stop == "ctrl-c":
            _thread.interrupt_main()
        return progress.phase == "refinement" and stop == "callback"

    limit = solve(model).iterations - 1 if stop == "iteration_limit" else None
    result = solve(model, callback=callback, iteration_limit=limit)
    assert result.status == ("iteration_limit" if limit else "interrupted")
    assert len(result.x) == 3 and solve(model, start=result.basis).objective == solve(model).objective


def test_a_solver_goes_on_from_the_refined_basis():
    solver = lpsolve.Solver(many_readings(50, 1.7e9), presolve=False)
    first = solver.solve()
    solver.set_costs(2, 2)
    assert solver.solve().objective == pytest.approx(2 * first.objective, rel=1e-14)
