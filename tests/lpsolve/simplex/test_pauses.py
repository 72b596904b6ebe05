"""A simplex that pauses takes the path of one that does not, and can be stopped or change its method at any pause."""

import numpy as np
import pytest
import scipy.sparse as sp

from basis.update.select import make_engine
from lpsolve import Model
from lpsolve.control.outcomes import OUTCOMES
from lpsolve.simplex.simplex import Simplex
from tests.helpers.programs import INF


def needs_both_phases():
    """Neither method is feasible at the logical basis, and each has several polls in each phase."""
    rng, rows, columns = np.random.default_rng(0), 260, 520
    A = sp.random_array((rows, columns), density=0.2, rng=rng, data_sampler=rng.normal)
    side = A @ rng.random(columns)
    return Model(A.T @ rng.normal(size=rows) + rng.random(columns), A, side, side, 0, INF)


def is_sifted():
    """A minimax fit, in which few of the many rows bind."""
    rng, points, terms = np.random.default_rng(0), 6000, 120
    X = sp.random_array((points, terms), density=0.1, rng=rng, data_sampler=rng.normal)
    y, ones = rng.normal(size=points), np.ones((points, 1))
    A = sp.block_array([[X, ones], [-X, ones]])
    return Model(np.r_[np.zeros(terms), 1], A, np.r_[y, -y], INF, np.r_[np.full(terms, -10), 0], 10)


CASES = pytest.mark.parametrize(
    ("make", "method", "places"),
    [
        (needs_both_phases, "dual", {(True, False), (False, False)}),
        (needs_both_phases, "primal", {(True, False), (False, False)}),
        (is_sifted, "dual", {(False, True)}),
    ],
)


def begun(model, method):
    simplex = Simplex(model, make_engine(model.shape[0]), "max-min", "auto")
    simplex.begin(method, 1e-9, 10**6, None)
    return simplex


def place_of(simplex):
    return simplex.is_in_phase_one, simplex.is_sifting


@CASES
def test_pauses_do_not_change_the_path(make, method, places):
    straight, paused, seen = begun(make(), method), begun(make(), method), set()
    assert OUTCOMES[straight.advance(INF)] == "optimal"
    while not paused.advance(0):
        seen.add(place_of(paused))
    assert seen >= places
    assert (paused.iterations, paused.work) == (straight.iterations, straight.work)
    assert np.array_equal(paused.solution()[0], straight.solution()[0])


@CASES
@pytest.mark.parametrize("action", ["stop", "change"])
def test_the_optimum_is_reached_after_a_stop_or_a_change_of_method(make, method, places, action):
    model = make()
    straight = begun(model, method)
    straight.advance(INF)
    for place in places:
        simplex = begun(model, method)
        while not simplex.advance(0) and place_of(simplex) != place:
            pass
        iterations = simplex.iterations
        if action == "stop":
            simplex.stop()
            assert simplex.iterations == iterations
            simplex.begin("simplex", 1e-9, 10**6, None)
        else:
            simplex.change_method()
            assert not simplex.advance(0) and simplex.is_primal == (method == "dual")
            simplex.change_method()
        assert OUTCOMES[simplex.advance(INF)] == "optimal"
        assert simplex.objective_value() == pytest.approx(straight.objective_value(), rel=1e-9)


def test_only_a_paused_solve_can_change_its_method():
    with pytest.raises(RuntimeError, match="only at a pause"):
        begun(needs_both_phases(), "dual").change_method()
