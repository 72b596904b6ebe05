"""Long work polls, can be stopped there, and is the same for it."""

import numpy as np
import pytest
import scipy.sparse as sp

import basis
from basis.graph.condensed import condensed_graph
from basis.graph.elimination_tree import count_columns, find_parents
from basis.graph.undirected import symmetric_graph
from basis.ordering.dissection import order_multisection
from basis.ordering.minimum_degree import order_minimum_fill
from basis.sparse.storage import as_csc
from basis.symmetric.quasidefinite import QuasiDefinite
from basis.symmetric.structure import Elimination
from basis.symmetric.supernodes import Supernodes
from tests.helpers.symmetric_matrices import laplacian


class Stop(Exception):
    pass


def stop():
    raise Stop


def random_graph(size):
    places = np.repeat(np.arange(size), 5), np.random.default_rng(0).integers(0, size, 5 * size)
    return symmetric_graph(as_csc(sp.coo_array((np.ones(5 * size), places), shape=(size, size))))


def star(size):
    """The system of one full column, and that column as its leaf. Its condensed graph is complete."""
    column = sp.csc_array(np.random.default_rng(0).uniform(1, 2, (size, 1)))
    return as_csc(sp.bmat([[None, column.T], [column, None]], "csc")), np.arange(size + 1) == 0


@pytest.fixture(scope="module")
def complete():
    return condensed_graph(*star(3000))


def test_a_greedy_order_polls_in_step_with_its_work_and_stays_the_same():
    counts = []
    for graph in random_graph(25_000), random_graph(50_000):
        polls = []
        order = order_minimum_fill(graph, None, lambda polls=polls: polls.append(1))
        assert np.array_equal(order, order_minimum_fill(graph))
        counts.append(len(polls))
    assert 2 <= 2 * counts[0] <= counts[1]  # the work grows as the square of the size


def test_a_dissection_is_stopped_before_its_greedy_order(monkeypatch):
    monkeypatch.setattr("basis.ordering.dissection.order_minimum_fill", None)
    with pytest.raises(Stop):
        order_multisection(symmetric_graph(as_csc(laplacian(400, 400))), stop)


@pytest.mark.parametrize("stage", ["pattern", "tree", "counts", "supernodes"])
def test_each_stage_of_the_analysis_can_be_stopped(stage, complete):
    elimination = Elimination.of(complete, np.arange(complete.columns, dtype=np.int32))
    stages = {
        "pattern": lambda: condensed_graph(*star(3000), stop),
        "tree": lambda: find_parents(complete, elimination.order, stop),
        "counts": lambda: count_columns(complete, elimination.order, elimination.parents, stop),
        "supernodes": lambda: Supernodes(complete, *elimination, poll=stop),
    }
    with pytest.raises(Stop):
        stages[stage]()


@pytest.mark.parametrize("is_definite", [True, False])
def test_a_huge_front_is_factored_in_pieces_with_polls_between(is_definite):
    """In one front of this size, the first half's product with the second is too large for one call of BLAS."""
    size, polls, rng = 4200, [], np.random.default_rng(0)
    leaves = 1 if is_definite else 0  # with none, the column comes first, and the signs of the pivots differ
    system, is_leaf = star(size - 1 + leaves)
    is_leaf &= is_definite
    graph = star(size - 1)[0]  # which fills completely in this order
    nodes = Supernodes(graph, *Elimination.of(graph, np.arange(size, dtype=np.int32)))
    factors = QuasiDefinite(system, is_leaf, nodes, lambda: polls.append(1))
    diagonal, b = np.r_[-1, rng.uniform(1, 2, system.columns - 1)], rng.normal(size=system.columns)
    factors.set_diagonal(diagonal)
    assert len(polls) >= 14  # three of them for that product
    x, before = factors.solution(b), len(polls)
    assert system.to_scipy() @ x + diagonal * x == pytest.approx(b, abs=1e-8)
    for _ in range(2):
        factors.solution(b)
    assert len(polls) > before


@pytest.mark.parametrize("name", ["cholesky", "qr", "minimum_degree", "nested_dissection"])
def test_the_library_looks_for_signals_during_long_work(name, monkeypatch):
    """With no function of the caller's to count them, a poll shows by letting forks pass."""
    monkeypatch.setattr("basis.parallel.poller.delaying_forks", lambda _: stop())
    matrix = laplacian(24, 24, 24) if name in ("cholesky", "qr") else laplacian(70, 70, 70)
    with pytest.raises(Stop):
        getattr(basis, name)(matrix)
