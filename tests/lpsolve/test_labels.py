"""Labelled data in any order gives the tutorial's answer, or is refused."""

import dataclasses
import itertools
import pickle
import subprocess
import sys
from math import inf

import numpy as np
import pytest

import lpsolve
from lpsolve import Model, Solver, SpecialOrderedSet

pd = pytest.importorskip("pandas")

PRODUCTS, RESOURCES = ["chairs", "tables", "shelves"], ["wood", "labour"]
PROFIT, STOCK = pd.Series([45, 80, 30], PRODUCTS), pd.Series([400, 450], RESOURCES)
USE = pd.DataFrame([[5, 20, 10], [10, 15, 6]], RESOURCES, PRODUCTS)
MOST = pd.Series([50, 60, 70], PRODUCTS)
NAMES = {"row_names": RESOURCES, "col_names": PRODUCTS}
SORTED = PROFIT.sort_values()


def joinery(c=PROFIT, A=USE, stock=STOCK, **more):
    return Model(c, A, -inf, stock, sense="max", **more)


def plain(**more):
    return joinery(PROFIT.to_numpy(), USE.to_numpy(), STOCK.to_numpy(), **more)


def assert_is_the_joinery(model):
    assert (model.c.tolist(), model.row_upper.tolist()) == ([45, 80, 30], [400, 450])
    assert model.A.toarray().tolist() == USE.to_numpy().tolist()
    assert lpsolve.solve(model).objective == pytest.approx(2200)


@pytest.fixture(params=["labels", "names", "labels and other names"])
def solver(request):
    """However the model came to know its products."""
    if request.param == "names":
        return Solver(plain(**NAMES))
    return Solver(pickle.loads(pickle.dumps(joinery(col_names=None if request.param == "labels" else list("xyz")))))


@pytest.mark.parametrize("order", list(itertools.permutations(PRODUCTS)))
@pytest.mark.parametrize("more", [{}, NAMES, NAMES | {"A": USE.to_numpy()}, NAMES | {"A": USE.iloc[::-1, ::-1]}])
def test_vectors_follow_the_names_or_the_matrix(order, more):
    codes = pd.Series([1, 0, 0], PRODUCTS)
    vectors = {"c": PROFIT, "col_lower": MOST / 100 * [1, 1, 0], "col_upper": MOST, "integrality": codes}
    model = joinery(**{name: each[list(order)] for name, each in vectors.items()}, stock=STOCK[::-1], **more)
    assert_is_the_joinery(model)
    assert all(getattr(model, name).tolist() == each.tolist() for name, each in vectors.items())


def test_a_list_of_labelled_rows():
    assert_is_the_joinery(joinery(SORTED, [USE.loc["wood"], USE.loc["labour"][::-1]], **NAMES))


@pytest.mark.parametrize("index", [[7, 3, 5], pd.date_range("2025", periods=3), [("a", 1), ("a", 2), ("b", 1)]])
def test_labels_of_any_kind(index):
    index = pd.Index(index)
    assert_is_the_joinery(joinery(PROFIT.set_axis(index).sort_values(), USE.set_axis(index, axis=1)))


def test_names_in_a_column_of_a_table():
    table = pd.DataFrame({"name": PRODUCTS, "profit": [45, 80, 30]}, [4, 6, 9])
    assert_is_the_joinery(joinery(table.profit.sort_values(), USE.to_numpy(), col_names=table.name))


def test_xarray():
    xarray = pytest.importorskip("xarray")
    assert_is_the_joinery(joinery(xarray.DataArray(SORTED), xarray.DataArray(USE)))


@pytest.mark.parametrize(
    "arguments",
    [
        {"A": USE.to_numpy()},
        {"A": USE.to_numpy(), "col_upper": MOST, "col_names": list("xyz")},
        {"c": PROFIT.reset_index(drop=True), "stock": [400, 450]},
        {"c": PROFIT.set_axis([0, 2, 5])},
        {"A": pd.DataFrame(USE.to_numpy())},
        {"col_names": ["chairs", "tables", "book_shelves"]},
        {"A": USE.set_axis(["r", "r"]), "stock": STOCK.set_axis(["r", "r"])},
        {"A": USE.set_axis([2, 0, 1], axis=1), "c": PROFIT.set_axis([2, 0, 1])},
    ],
)
def test_data_that_contradicts_nothing_goes_by_position(arguments):
    assert_is_the_joinery(joinery(**arguments))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"c": PROFIT.rename({"shelves": "desks"})}, "it has 'desks' and lacks 'shelves'"),
        ({"c": PROFIT.rename({"shelves": "desks"}), "A": USE.to_numpy(), **NAMES}, "do not match col_names"),
        ({"c": SORTED.rename(str.title)}, "labels of c do not match A"),
        ({"c": PROFIT.set_axis(["chairs", "chairs", "tables"])}, "lacks 'shelves'"),
        ({"c": PROFIT.reset_index(drop=True).sort_values()}, "labels of c do not match A"),
        ({"c": PROFIT.reset_index(drop=True).sort_values(), "A": pd.DataFrame(USE.to_numpy())}, "another order"),
        ({"c": SORTED, "A": USE.to_numpy(), "col_upper": MOST}, "col_upper has the labels of c in another order"),
        ({"A": USE.to_numpy(), "col_upper": MOST.rename(str.title), **NAMES}, "do not match c"),
        ({"c": [45, 80, 30], "col_names": PRODUCTS[::-1]}, "A has the labels of the names in another order"),
        ({"sos": [SpecialOrderedSet(1, [0, 1])], "col_names": PRODUCTS[::-1]}, "another order"),
        ({"col_names": ["tables", "chairs", "desks"]}, "labels of A do not match col_names"),
    ],
)
def test_labels_that_leave_a_doubt_are_refused(arguments, words):
    with pytest.raises(ValueError, match=words):
        joinery(**arguments)


def test_the_weights_of_a_set():
    assert SpecialOrderedSet(2, pd.Series([0, 1, 2], PRODUCTS), SORTED).columns == (2, 0, 1)


def test_edits_of_vectors(solver):
    solver.set_costs(slice(None), SORTED)
    solver.set_row_bounds([0, 1], upper=STOCK[::-1])
    solver.set_col_bounds([2, 0], upper=MOST[["chairs", "shelves"]])
    solver.set_col_bounds(SORTED > 50, upper=MOST[["tables"]])
    solver.set_integrality(slice(None), (SORTED == 45).astype(int))
    assert_is_the_joinery(solver.model)
    assert (solver.model.col_upper.tolist(), solver.model.integrality.tolist()) == ([50, 60, 70], [1, 0, 0])


def test_edits_of_the_matrix(solver):
    solver.set_coefficients(0, slice(None), USE.loc["wood"][::-1])
    solver.set_coefficients(slice(None), 1, USE.tables[::-1])
    solver.set_coefficients([0, 0, 0, 1, 1, 1], [0, 1, 2] * 2, USE.stack().sort_values())
    assert_is_the_joinery(solver.model)
    for rows in SORTED, SORTED.to_frame().T, [SORTED]:
        assert solver.model.shape[0] == solver.add_rows(rows).start
        assert solver.model.A.toarray()[-1].tolist() == [45, 80, 30]


def test_new_rows_and_columns_keep_their_labels(solver):
    new = pd.DataFrame({"desks": [2, 1], "beds": [4, 3]}, RESOURCES[::-1])
    solver.add_columns(pd.Series({"beds": 8, "desks": 7}), new)
    assert (solver.model.A.toarray()[:, 3:].tolist(), solver.model.c[3:].tolist()) == ([[1, 3], [2, 4]], [7, 8])
    solver.delete_columns([0, 1])
    solver.set_costs(slice(None), pd.Series({"beds": 3, "shelves": 1, "desks": 2}))
    orders = pd.DataFrame({"beds": [1, 0], "desks": [0, 1], "shelves": 0}, ["a", "b"])
    solver.add_rows(orders, pd.Series({"b": 6, "a": 5}))
    solver.add_columns(0, pd.Series({"b": 4, "a": 3, "labour": 2, "wood": 1}))
    assert (solver.model.c.tolist(), solver.model.row_lower[2:].tolist()) == ([1, 2, 3, 0], [5, 6])
    assert solver.model.A.toarray()[2:].tolist() == [[0, 0, 1, 3], [0, 1, 0, 4]]


@pytest.mark.parametrize("index", [[0, 1, 2], [3, 5, 8]])
def test_edits_from_the_columns_of_one_table(solver, index):
    table = pd.DataFrame({"column": [2, 0, 1], "row": 0, "profit": [30, 45, 80], "wood": [10, 5, 20]}, index)
    solver.set_costs(table.column.tolist(), table.profit)
    solver.set_coefficients(table.row.tolist(), table.column.tolist(), table.wood)
    table = table.sort_values("wood")
    solver.set_costs(table.column, table.profit)
    solver.set_coefficients(table.row, table.column, table.wood)
    assert_is_the_joinery(solver.model)


def test_an_edit_with_the_wrong_labels_changes_nothing(solver):
    model = solver.model
    for columns, costs in [
        ([0], PROFIT[["tables"]]),
        (slice(None), PROFIT.rename({"shelves": "desks"})),
        (slice(None), PROFIT.reset_index(drop=True).sort_values()),
    ]:
        with pytest.raises(ValueError, match="label"):
            solver.set_costs(columns, costs)
    assert solver.model is model


def test_starts_objectives_penalties_and_results(solver):
    model, plan = solver.model, pd.Series([24.0, 14, 0], PRODUCTS)
    assert lpsolve.solve_lexicographic(model, [("max", SORTED)])[0].objective == pytest.approx(2200)
    assert lpsolve.solve_lexicographic(model, [("max", PROFIT[["shelves"]])])[0].objective == pytest.approx(1200)
    result = lpsolve.solve(model)
    assert lpsolve.verify(model, dataclasses.replace(result, x=plan.sort_values()))
    assert lpsolve.Tableau(model, result.basis).solve(STOCK[::-1]) == pytest.approx([24, 14])
    solver.set_integrality(slice(None), 1)
    for start in plan.sort_values(), plan[["tables", "chairs"]]:
        assert solver.solve(initial=start, time_limit=0).x.tolist() == [24, 14, 0]
    solver.set_col_bounds(1, lower=21)
    for penalties in pd.Series({"labour": 1, "wood": 3}), pd.Series({"wood": 3.0}):
        assert lpsolve.repair(solver.model, rows=penalties).cost == pytest.approx(60)
    assert lpsolve.repair(solver.model, rows=pd.Series([0])).cost == pytest.approx(20)
    with pytest.raises(ValueError, match="penalties"):
        lpsolve.repair(solver.model, rows=pd.Series({"steel": 1}))


def test_blocks():
    A = pd.DataFrame(np.kron(np.eye(2), np.ones((10, 10)) + np.eye(10)), [f"r{i}" for i in range(20)])
    blocks = pd.Series(np.repeat([0, 1], 10), A.index)
    model = Model(1, A, 1, inf)
    found = [lpsolve.solve(model, blocks=each).stats["bup"] for each in (blocks.to_numpy(), blocks.sort_index())]
    assert found[0] == found[1]


def test_the_stand_ins_for_scipy_refuse_crossed_labels_and_take_all_else_by_position():
    bounds = pd.DataFrame({"lower": 0, "upper": MOST})
    assert lpsolve.linprog(-PROFIT.rename(str.title), USE, STOCK, bounds=bounds).fun == pytest.approx(-2200)
    assert lpsolve.milp(-PROFIT, bounds=(0, MOST), constraints=(USE, -inf, STOCK)).fun == pytest.approx(-2200)
    for solve in (
        lambda: lpsolve.linprog(-SORTED, USE, STOCK),
        lambda: lpsolve.linprog(-PROFIT, A_eq=USE, b_eq=STOCK[::-1]),
        lambda: lpsolve.linprog(-PROFIT, [USE.loc["wood"][::-1]], [400]),
        lambda: lpsolve.linprog(-PROFIT, USE, STOCK, bounds=bounds[::-1]),
        lambda: lpsolve.milp(-SORTED, constraints=(USE, -inf, STOCK)),
        lambda: lpsolve.milp(-PROFIT, constraints=[(USE, -inf, STOCK[::-1])]),
        lambda: lpsolve.milp(-PROFIT, bounds=(0, MOST[::-1])),
        lambda: lpsolve.milp(-PROFIT, integrality=SORTED > 40),
    ):
        with pytest.raises(ValueError, match="in another order"):
            solve()


def test_plain_arrays_never_import_pandas():
    code = "import sys, lpsolve; s = lpsolve.Solver(lpsolve.Model([1], [[1]], 0, 1, integrality=1), initial=[1]); "
    code += "s.set_costs(0, 2); s.add_rows([1]); s.solve(); print('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "False\n"
