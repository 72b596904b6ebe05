import _thread
import io
import math
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

import lpsolve
from lpsolve.linear.remedies import corrections
from lpsolve.linear.remedies.exact import search
from lpsolve.linear.run import Run
from lpsolve.options import Options
from lpsolve.proof.rational import integers
from lpsolve.proof.rational.linear import FIRST_PRIME, IntegerLU
from lpsolve.proof.rational.matrix import IntegerMatrix
from lpsolve.proof.rational.program import RationalProgram
from lpsolve.proof.rational.vertex import RationalVertex
from lpsolve.stated import stated_values
from tests.helpers.decimal_models import minimum, near_tie
from tests.helpers.public_models import public_model


def expected(model, costs, inequalities):
    sign = 1 if model.sense == "min" else -1
    least = minimum([sign * cost for cost in costs], inequalities.values())
    if least is None or least == -math.inf:
        return "infeasible" if least is None else "unbounded", None
    return "optimal", sign * least


def hilbert(order):
    """Minimise the sum of x over H x = e1, with H scaled to integers. The sum is the order, with a sign."""
    scale = math.lcm(*range(1, 2 * order))
    rows = (" + ".join(f"{scale // (i + j + 1)} x{j}" for j in range(order)) for i in range(order))
    text = "min\n" + " + ".join(f"x{j}" for j in range(order)) + "\nst\n"
    text += "".join(f"{row} = {scale * (i == 0)}\n" for i, row in enumerate(rows))
    return lpsolve.read(io.StringIO(text + "bounds\n" + "".join(f"x{j} free\n" for j in range(order)) + "end\n"))


@pytest.mark.parametrize("has_flint", [True, False])
def test_agrees_with_elimination_where_floating_point_cannot(has_flint, monkeypatch):
    if not has_flint:
        monkeypatch.setattr(integers, "flint", None)
    seen = Counter()
    for seed in range(250 * has_flint, 250 + 250 * has_flint):
        model, *data = near_tie(seed)
        result = lpsolve.solve(model, exact=True)
        assert (result.status, result.exact_objective) == expected(model, *data), seed
        assert result.stats["exact"]["proven"]
        assert (result.ray is not None) == (result.status == "unbounded")
        if result.status == "optimal":
            assert result.objective == float(result.exact_objective)
        seen[result.status] += 1
        seen["corrected"] += lpsolve.solve(model).status != result.status
    assert len(+seen) == 4


def test_pivots_alone_reach_the_optimum_from_any_statuses(monkeypatch):
    monkeypatch.setattr(corrections, "MOST_REFINEMENTS", 0)
    pivots = 0
    for seed in range(200):
        model, *data = near_tie(seed)
        status, objective = expected(model, *data)
        if status == "optimal":
            finder = search.ExactSearch(Run(Options()))
            statuses = np.random.default_rng(seed).integers(0, 4, sum(model.shape), np.int8)
            assert (
                finder.optimize(RationalProgram(model, stated_values(model), finder.tick), statuses).objective
                == objective
            )
            pivots += finder.pivots
    assert pivots > 50


def test_refinement_cures_both_kinds_of_error_without_rational_pivots():
    rng, order = np.random.default_rng(0), 12
    A = np.vstack([np.kron(np.eye(order), np.ones(order)), np.kron(np.ones(order), np.eye(order))])
    costs, needs = rng.integers(1, 3, order**2) + 1e-13 * rng.random(order**2), 1 - 1e-13 * rng.random(2 * order)
    model = lpsolve.Model(costs, A, needs, np.inf)
    results = [lpsolve.solve(model, exact=True, method=method) for method in ("primal", "dual")]
    assert results[0].exact_objective == results[1].exact_objective == pytest.approx(order)
    assert all(result.stats["exact"]["refinements"] and not result.stats["exact"]["pivots"] for result in results)


def test_certificates_are_the_rounded_exact_ones():
    text = "min\n x\nst\n a: x + y >= 1.00000000000000000001\n b: 2 x + 2 y <= 2\nend"
    result = lpsolve.solve(lpsolve.read(io.StringIO(text)), exact=True)
    assert (result.status, result.farkas.tolist()) == ("infeasible", [1, -0.5])
    text = "max\n 1.00000000000000000001 x - 2 y\nst\n x - 2 y <= 1\nend"
    result = lpsolve.solve(lpsolve.read(io.StringIO(text)), exact=True)
    assert (result.status, result.ray.tolist(), result.objective) == ("unbounded", [1, 0.5], math.inf)


def test_arrays_are_read_as_their_shortest_decimals():
    model = lpsolve.Model([0.1, 0.2], [[3, 0], [0, 7]], -np.inf, [1, 1], sense="max", offset=0.7)
    result = lpsolve.solve(model, exact=True)
    assert result.exact_objective == Fraction(1, 30) + Fraction(1, 35) + Fraction(7, 10)
    assert result.duals.tolist() == [1 / 30, 1 / 35]
    assert lpsolve.solve(model).exact_objective is None


def test_numbers_that_no_double_holds():
    text = "min\n x\nst\n 1e-400 x >= 1\nend"
    assert lpsolve.solve(lpsolve.read(io.StringIO(text)), exact=True).exact_objective == 10**400
    text = "ROWS\n N C\n G R\nCOLUMNS\n X C -1 R 1\nRHS\n B R 0.1\nRANGES\n B R 0.2\nENDATA"
    assert lpsolve.solve(lpsolve.read(io.StringIO(text)), exact=True).exact_objective == Fraction(-3, 10)


@pytest.mark.parametrize("shape", [(0, 0), (0, 2), (2, 0)])
def test_empty_models(shape):
    model = lpsolve.Model(np.ones(shape[1]), np.zeros(shape), -1, 1, 0.5, offset=2)
    assert lpsolve.solve(model, exact=True).exact_objective == 2 + Fraction(shape[1], 2)


def test_a_basis_that_is_singular_in_floating_point():
    assert lpsolve.solve(hilbert(20), exact=True, presolve=False).exact_objective == -20


def test_a_basis_that_is_singular_modulo_the_first_prime():
    model = lpsolve.Model([1], [[FIRST_PRIME]], 1, 1)
    vertex = RationalVertex(RationalProgram(model, {}, lambda: None), np.array([1, 0], np.int8))
    assert vertex.is_optimal and vertex.objective == Fraction(1, FIRST_PRIME)


@pytest.mark.parametrize("transpose", [False, True])
def test_integer_systems_with_long_entries(transpose):
    rng, order = np.random.default_rng(1), 25
    dense = rng.integers(-9, 9, (order, order)).astype(object) ** rng.integers(1, 40, (order, order)).astype(object)
    dense *= (rng.random((order, order)) < 0.2) | np.eye(order, dtype=bool)[::-1]
    dense += np.eye(order, dtype=int)[::-1] * 10
    columns, rows = dense.T.nonzero()
    starts = columns.searchsorted(np.arange(order + 1)).astype(np.int32)
    matrix = IntegerMatrix(order, starts, rows.astype(np.int32), dense[rows, columns])
    b = rng.integers(-9, 9, order).astype(object) ** 91
    x = IntegerLU(matrix, np.arange(order, dtype=np.int32), FIRST_PRIME, lambda: None).solve(b, transpose)
    assert ((dense.T if transpose else dense) @ x.numerators == b * x.denominator).all()
    assert math.gcd(*map(int, x.numerators), int(x.denominator)) == 1


@pytest.mark.parametrize("how", ["time_limit", "callback", "ctrl-c"])
def test_a_stop_inside_the_exact_work_leaves_the_answer_unproven(how, monkeypatch):
    now = [0.0]
    monkeypatch.setattr("lpsolve.control.budget.perf_counter", lambda: now[0])
    monkeypatch.setattr("lpsolve.control.budget.CALLBACK_SECONDS", 0)

    def callback(progress):
        now[0] += 1000 * (progress.phase == "exact" and how == "time_limit")
        if progress.phase == "exact" and how == "ctrl-c":
            _thread.interrupt_main()
        return progress.phase == "exact" and how == "callback"

    result = lpsolve.solve(lpsolve.Model([1], [[3]], 1, 2), exact=True, time_limit=100, callback=callback)
    assert result.status == ("time_limit" if how == "time_limit" else "interrupted")
    assert result.exact_objective is None and not result.stats["exact"]["proven"]
    assert "seems optimal, but that is not proven" in result.message and result.x == pytest.approx([1 / 3])


def test_exact_pivots_count_against_the_iteration_limit(monkeypatch):
    monkeypatch.setattr(corrections, "MOST_REFINEMENTS", 0)
    model = lpsolve.Model([1, 1, 1], np.eye(3), 1, 2)
    finder = search.ExactSearch(Run(Options(iteration_limit=2)))
    with pytest.raises(corrections.Stopped) as stop:
        finder.optimize(RationalProgram(model, {}, finder.tick), np.array([0, 0, 0, 1, 1, 1], np.int8))
    assert (stop.value.status, finder.pivots, finder.run.budget.iterations) == ("iteration_limit", 2, 2)


def test_afiro():
    model = public_model("netlib/afiro")
    assert lpsolve.solve(model, exact=True).exact_objective == Fraction(-406659, 875)
