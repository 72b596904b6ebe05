"""Small discrete models of every status against enumeration, with presolve, cuts and heuristics each on and off."""

import pytest

from lpsolve import solve
from tests.helpers import awkward_integer_models
from tests.helpers.fuzzing import seeds
from tests.helpers.integer_models import check_medium_seed, check_seed, knapsack
from tests.helpers.structured_models import check_structured_seed

MODELS = 150  # of one round
AWKWARD_MODELS = 50  # likewise, of each family


@pytest.mark.parametrize("seed", seeds(1))
def test_the_search_agrees_with_enumeration(seed):
    statuses = {check_seed(MODELS * seed + k) for k in range(MODELS)}
    assert statuses == {"optimal", "infeasible", "unbounded"}


@pytest.mark.parametrize("seed", seeds(20))
def test_no_cut_or_reduction_removes_a_known_optimum(seed):
    assert check_medium_seed(seed).status == "optimal"


@pytest.mark.parametrize("seed", seeds(24))
def test_a_structured_model_keeps_its_optimum_in_every_disguise(seed):
    check_structured_seed(seed)


@pytest.mark.parametrize("family", awkward_integer_models.FAMILIES)
@pytest.mark.parametrize("seed", seeds(1))
def test_no_exact_point_beats_the_bound_of_a_model_with_awkward_numbers(family, seed):
    for k in range(AWKWARD_MODELS):
        awkward_integer_models.check_awkward_seed(family, AWKWARD_MODELS * seed + k)


@pytest.mark.parametrize("seed", seeds(1))
def test_a_long_search_ends_alike_on_one_thread_and_on_two(seed):
    model = knapsack(55, 6, seed)
    one, two = (solve(model, mip_gap=0, threads=threads) for threads in (1, 2))
    assert one.objective == two.objective == one.bound == two.bound
