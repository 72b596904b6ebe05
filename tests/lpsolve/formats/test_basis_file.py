import io

import numpy as np
import pytest

import lpsolve
from lpsolve import Basis
from lpsolve.formats import read_basis, write_basis
from tests.helpers.model_files import PLAN, awkward_model, quietly

VERSION_1 = "* lpsolve basis format 1\nNAME\n XU TABLES    WOOD\n UL CHAIRS    _dummy_\nENDATA\n"
OPTIMAL = Basis([2, 1], [2, 1])


def any_basis(model, seed):
    random = np.random.default_rng(seed)
    lower, upper = np.append(model.col_lower, model.row_lower), np.append(model.col_upper, model.row_upper)
    choices = [
        [k for k, bound in ((0, low), (2, up)) if np.isfinite(bound)] or [3]
        for low, up in zip(lower, upper, strict=True)
    ]
    statuses = np.array([random.choice(allowed) for allowed in choices], int)
    statuses[random.permutation(len(statuses))[: model.shape[0]]] = 1
    return Basis(statuses[: model.shape[1]], statuses[model.shape[1] :])


def test_bases_come_back_whatever_the_names():
    for seed in range(300):
        model, stream = awkward_model(seed), io.StringIO()
        quietly(write_basis, any_basis(model, seed), model, stream)
        assert read_basis(io.StringIO(stream.getvalue()), model) == any_basis(model, seed)


@pytest.mark.parametrize(
    "text",
    [
        VERSION_1,
        "NAME PLAN VALUES\r\n XU TABLES WOOD 5.0\r\n UL CHAIRS _dummy_ 4.0\r\nENDATA",
        "* the row has no lower bound\nxl TABLES WOOD\nul CHAIRS\nendata",
    ],
)
def test_dialects(text):
    assert read_basis(io.StringIO(text), PLAN) == OPTIMAL


# x is at its row's lower bound and y at its row's upper one, as each solver spells it.
RANGED = lpsolve.Model([1, -1, 0], np.eye(2, 3), 3, 5, [0, 0, -np.inf], row_names=["a", "b"], col_names=["x", "y", "z"])
XPRESS = "NAME          plan".ljust(78) + "\n SB z    0\n XU x         a       \n XL y         b       \nENDATA \n"


@pytest.mark.parametrize(
    "text", [XPRESS, XPRESS.replace(" SB z    0\n", ""), XPRESS.replace(" \n", "\r\n"), XPRESS.replace("\n", "\r")]
)
def test_xpress_gives_the_status_of_a_slack(text):
    with pytest.warns(lpsolve.FormatWarning, match="Xpress"):
        assert read_basis(io.StringIO(text), RANGED) == Basis([1, 1, 3], [0, 2])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("width", [0, 78, 80])
def test_others_give_that_of_the_activity(width):
    text = "".join(f"{line:{width}}\n" for line in ["NAME", " XL x a", " XU y b", " BS z", "ENDATA"])
    assert read_basis(io.StringIO(text), RANGED) == Basis([1, 1, 3], [0, 2])


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("WOOD", "OAK", 3, "no row 'OAK'"),
        ("CHAIRS", "TABLES", 4, "twice"),
        ("UL", "UP", 4, "expected XU"),
        ("    WOOD", "", 3, "expected XU"),
        ("ENDATA", "", None, "ENDATA"),
        ("format 1", "format 2", 1, "later release"),
    ],
)
def test_refusals(old, new, line, cause):
    with pytest.raises(lpsolve.FormatError, match=cause) as caught:
        read_basis(io.StringIO(VERSION_1.replace(old, new)), PLAN)
    assert caught.value.line == line


@pytest.mark.parametrize(("basis", "cause"), [(Basis([1], [0]), "does not fit"), (Basis([1, 1], [1, 1]), "as many")])
def test_what_is_no_basis_is_not_written(basis, cause):
    with pytest.raises(ValueError, match=cause):
        write_basis(basis, PLAN, io.StringIO())
