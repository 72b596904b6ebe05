"""The default file gives other solvers our optimal point, and gives lpsolve the model back."""

import numpy as np
import pytest

import lpsolve
from lpsolve.cli import main
from lpsolve.formats.text.naming import true_names
from lpsolve.formats.text.source import Source
from tests.helpers.model_files import AWKWARD_NAMES, INF, assert_same, parse, written
from tests.helpers.other_solvers import by_cbc, by_clp, by_glpk, by_highs, by_pulp, by_scip

pytestmark = pytest.mark.filterwarnings("ignore::lpsolve.FormatWarning")

SOLVERS = [by_highs, by_scip, by_cbc, by_clp, by_glpk, by_pulp]
READINGS = [(solver, suffix) for suffix in ("mps", "lp") for solver in SOLVERS if (solver, suffix) != (by_pulp, "lp")]
HEADINGS = ["NAME", "name", "ROWS", "COLUMNS", "ENDATA", "Objsense", "qsection", "qcmatrix", "csection"]
MISREAD_NAMES = [*HEADINGS, "+", "-", "'MARKER'x", "x" * 101, "x" * 200, "a-b", "a_b", "a/b", "a[b"]
NAMES = sorted({*AWKWARD_NAMES, *MISREAD_NAMES})


def point_found(solver, model, path):
    lpsolve.write(model, path)
    assert_same(lpsolve.read(path), model)
    values, names = solver(path), true_names(Source(path)).get("column", {})
    assert values is not None
    values = {names.get(name, name): value for name, value in values.items()}
    return np.array([values.get(name, 0) for name in model.col_names])


def random_model(seed, has_integers):
    """A feasible model with every kind of row and bound, empty rows and columns, and awkward names."""
    random = np.random.default_rng(seed)
    rows, columns = random.integers(0, 6), random.integers(1, 7)
    A = random.integers(-4, 5, (rows, columns)) * (random.random((rows, columns)) < 0.6)
    x = random.integers(-4, 5, columns)

    def bounds(inside):
        kind, (below, above) = random.integers(0, 7, len(inside)), random.integers(0, 12, (2, len(inside))) / 3
        lower = np.select([kind < 2, kind == 3, (kind == 4) & (inside >= 0)], [-INF, inside, 0], inside - below)
        return lower, np.select([(kind == 1) | (kind == 2), kind == 3], [INF, inside], inside + above)

    def names(size):
        return [NAMES[k] for k in random.permutation(len(NAMES))[:size]]

    (lower, upper), costs, sign = bounds(x), random.integers(-5, 6, columns), random.choice([1, -1])
    costs[(lower == -INF) & (costs > 0) | (upper == INF) & (costs < 0)] = 0
    return lpsolve.Model(
        sign * costs,
        A,
        *bounds(A @ x),
        lower,
        upper,
        integrality=random.integers(0, 1 + has_integers, columns),
        sense="min" if sign > 0 else "max",
        offset=random.choice([0, 2.5]),
        row_names=names(rows),
        col_names=names(columns),
        objective_name=names(1)[0],
    )


@pytest.mark.parametrize(("solver", "suffix"), READINGS)
class TestEachSolver:
    def test_random_models(self, solver, suffix, tmp_path):
        for seed in range(20):
            model = random_model(seed, has_integers=solver is not by_clp and seed % 2)
            x = point_found(solver, model, tmp_path / f"model.{suffix}")
            assert model.c @ x + model.offset == pytest.approx(lpsolve.solve(model).objective, abs=1e-5), seed
            activity, whole = model.A @ x, x[model.integrality == 1]
            misses = [model.row_lower - activity, activity - model.row_upper, model.col_lower - x, x - model.col_upper]
            assert np.concatenate([*misses, abs(whole - whole.round())]).max() < 1e-5, seed

    def test_names(self, solver, suffix, tmp_path):
        sizes = np.arange(1.0, 1 + len(NAMES))
        model = lpsolve.Model(-1, -np.eye(len(NAMES)), -sizes, INF, row_names=NAMES, col_names=NAMES)
        assert point_found(solver, model, tmp_path / f"model.{suffix}") == pytest.approx(sizes)

    def test_a_maximum_with_a_constant_and_a_range(self, solver, suffix, tmp_path):
        model = lpsolve.Model([3, 2], [[1, 1]], 2, 9, col_upper=[4, INF], sense="max", offset=7)
        assert point_found(solver, model, tmp_path / f"model.{suffix}") == pytest.approx([4, 5])

    def test_no_rows(self, solver, suffix, tmp_path):
        model = lpsolve.Model([1, -2], np.zeros((0, 2)), [], [], 1, [3, 4])
        assert point_found(solver, model, tmp_path / f"model.{suffix}") == pytest.approx([1, 4])


@pytest.mark.parametrize(("solver", "suffix"), [each for each in READINGS if each[0] is not by_clp])
def test_the_bounds_of_integer_columns(solver, suffix, tmp_path):
    lower, upper = [3, -2, 0.5, 0, 0], [INF, INF, 7.5, 3 - 1e-12, INF]
    model = lpsolve.Model([1, 1, 1, -2, -1], [[1, 1, 1, 1, 1]], -INF, 12.5, lower, upper, integrality=1)
    assert list(lpsolve.solve(model).x) == pytest.approx([3, -2, 1, 3, 7])
    assert point_found(solver, model, tmp_path / f"model.{suffix}") == pytest.approx([3, -2, 1, 3, 7])


@pytest.mark.parametrize("suffix", ["mps", "lp"])
@pytest.mark.parametrize("solver", [by_highs, by_scip, by_cbc])
def test_semi_integer_columns(solver, suffix, tmp_path):
    model = lpsolve.Model(1, np.eye(3), [0, 0.5, 3.5], INF, 2, 9, integrality=3)
    assert point_found(solver, model, tmp_path / f"model.{suffix}") == pytest.approx([0, 2, 4], abs=1e-5)


def test_the_plain_form_has_no_stand_ins(tmp_path, capfd):
    model = lpsolve.Model([3], [[1]], 2, 9, 0.5, INF, sense="max", offset=7, integrality=1, col_names=["name"])
    lpsolve.write(model, tmp_path / "model.mps")
    assert main(["convert", str(tmp_path / "model.mps"), "-", "--to", "mps", "--no-portable"]) == 0
    text = capfd.readouterr().out
    assert "OBJSENSE" in text and "RANGES" in text and "lpsolve" not in text
    assert_same(parse(text), model)


SEMI = lpsolve.Model([1, 1], [[1, 1]], 1, 5, [2, 0.5], [9, 4], integrality=[3, 1], sense="max", offset=1)


@pytest.mark.parametrize(
    "change",
    [lambda text: text.replace("\n", "  \r\n"), lambda text: "Week 12\n\n" + text],
    ids=["trailing blanks", "title"],
)
def test_our_comments_survive_an_editor(change):
    assert_same(parse(change(written(SEMI, "mps"))), SEMI)


def test_an_edited_stand_in_stays():
    text = written(SEMI, "mps")
    assert list(parse(text.replace("C1        1\n UP", "C1        3\n UP")).col_lower) == [2, 3]
    model = parse(text.replace(" E  ~int0", " L  ~int0"))
    assert (model.shape, list(model.integrality)) == ((2, 3), [2, 1, 1])
    rowless = written(lpsolve.Model([1], np.zeros((0, 1)), [], []), "lp")
    assert parse(rowless.replace("0 C0 >= 0", "C0 >= 2")).shape == (1, 1)
