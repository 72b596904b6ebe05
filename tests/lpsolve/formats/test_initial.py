import io

import pytest

import lpsolve
from lpsolve.formats import write_solution
from lpsolve.formats.solution.initial import read_initial
from lpsolve.options import Nonzeros, initial_values

pytestmark = pytest.mark.filterwarnings("error")

MODEL = lpsolve.Model([1, 1], [[1, 1]], 0, 9, [2, 0.5], col_names=["kind", "big y"])


@pytest.mark.parametrize(
    "text",
    [
        "# Objective value = 2.5\nkind 2\nbig y 5e-1\n",
        "=obj= 2.5\r\n\r\n  kind\t2.0\r\nbig y  0.5",
        "solution status: optimal\nobjective value:  2.5\nkind  2 \t(obj:1)\nbig y 0.5 \t(obj:1)",
        '{"kind": 2, "big y": 0.5}',
    ],
)
def test_lists_of_values(text):
    assert read_initial(io.StringIO(text), MODEL) == {"kind": 2, "big y": 0.5}


@pytest.mark.parametrize(
    ("text", "is_whole"),
    [("=obj= 2\nkind 2", True), ("objective value: 2\nkind 2\nbig y unknown \t(obj:1)", False), ("kind 2", False)],
)
def test_only_a_solution_of_scip_or_miplib_says_that_the_rest_is_zero(text, is_whole):
    values = read_initial(io.StringIO(text), MODEL)
    assert (values, isinstance(values, Nonzeros)) == ({"kind": 2}, is_whole)


@pytest.mark.parametrize("format", ["json", "csv", "text"])
def test_a_solution_of_the_model_before_an_edit(format):
    write_solution(lpsolve.solve(MODEL), saved := io.StringIO(), format=format)
    edited = lpsolve.Model([1, 1], [[1, 1]], 0, 9, col_names=["new", "big y"], row_names=["other"])
    with pytest.warns(lpsolve.FormatWarning, match="'kind' and any other name"):
        assert read_initial(io.StringIO(saved.getvalue()), edited) == {"big y": 0.5}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("kind 1,5", "not a finite number"),
        ("kind nan", "not a finite number"),
        ("kind", "a column and its value"),
        ("kind 1\nkind 2", "twice"),
        ("other 1", "no column of the model"),
        ('{"kind": "2"}', "not a finite number"),
        ('{"kind": 1' + "0" * 400 + "}", "not a finite number"),
        ('{"kind": 2', "cut short"),
        ("solution status: infeasible\nno solution available", "found no solution"),
        ("=infeas=", "found no solution"),
    ],
)
def test_faults_are_named(text, cause):
    with pytest.raises(lpsolve.FormatError, match=cause):
        read_initial(io.StringIO(text), MODEL)


@pytest.mark.parametrize(
    ("initial", "words"),
    [({"x": 1}, "'x', which is no column"), ([1], r"shape \(2,\)"), ({"kind": float("inf")}, "infinite for column")],
)
def test_a_bad_option_is_named(initial, words):
    with pytest.raises(ValueError, match=words):
        initial_values(MODEL, initial)
