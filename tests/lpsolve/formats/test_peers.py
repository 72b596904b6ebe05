"""Files pass between lpsolve and PuLP, HiGHS, GLPK and Clp, and mean the same to both."""

import re
from pathlib import Path

import pulp
import pytest

import lpsolve
from lpsolve.cli import main
from lpsolve.formats import read_basis, write_basis
from tests.helpers.model_files import INF, quietly
from tests.helpers.other_solvers import highs_on, run

pytestmark = pytest.mark.filterwarnings("ignore::lpsolve.FormatWarning")

OPTIMUM = -20.0  # at x = (4, 3, -3, 2, -1, 0)
FILES = [("free-mps", "a.mps", "--freemps"), ("fixed-mps", "a.mps", "--mps"), ("lp", "a.lp", "--lp")]


def model(sense="min", offset=0.0):
    """Every kind of row and bound."""
    sign = 1 if sense == "min" else -1
    return lpsolve.Model(
        [sign * cost for cost in (-3, -2, 1, 1, 1, 0)],
        [[1, 1, 0, 1, 0, 0], [1, 0, 1, 0, 0, 0], [0, 1, 0, 0, -1, 0], [1, -1, 0, 0, 0, 0], [1, 1, 1, 0, 0, 0], [0] * 6],
        row_lower=[2, 1, 4, -INF, -INF, -1],
        row_upper=[9, INF, 4, 8, INF, INF],
        col_lower=[0, 1, -INF, 2, -INF, 0],
        col_upper=[4, INF, INF, 2, 5, INF],
        sense=sense,
        offset=offset,
        row_names=["wood", "2nd", "balance", "RHS", "spare", "empty"],
        col_names=["x", "y[1]", "eggs", "a_rather_long_name", "inflow", "unused"],
    )


def clp(*arguments):
    objective, pivots = re.search(r"Optimal objective (\S+) - (\d+) iterations", run("clp", *arguments)).groups()
    return float(objective), int(pivots)


def glpk(flag, path):
    run("glpsol", flag, path, "-w", path.with_name("solution"))
    return float(re.search(r"(?m)^s bas .* f f (\S+)$", path.with_name("solution").read_text())[1])


def optimum(path, **options):
    return lpsolve.solve(lpsolve.read(path, **options)).objective


@pytest.mark.parametrize(("format", "name", "flag"), FILES)
class TestTheyReadThePlainForm:
    def test_highs(self, tmp_path, format, name, flag):
        lpsolve.write(model("max", 2.5), tmp_path / name, format=format, portable=False)
        assert highs_on(tmp_path / name).getObjectiveValue() == pytest.approx(2.5 - OPTIMUM)

    def test_glpk(self, tmp_path, format, name, flag):
        sense, offset = ("max", 2.5) if format == "lp" else ("min", 0)  # its MPS has no sense, and its own constant
        lpsolve.write(model(sense, offset), tmp_path / name, format=format, portable=False)
        assert glpk(flag, tmp_path / name) == pytest.approx(OPTIMUM if sense == "min" else offset - OPTIMUM)

    def test_clp(self, tmp_path, format, name, flag):
        lpsolve.write(model(offset=2.5), tmp_path / name, format=format, portable=False)
        assert clp(tmp_path / name, "-dualS")[0] == pytest.approx(OPTIMUM + 2.5)


@pytest.mark.parametrize(("format", "name", "flag"), FILES[:2])
@pytest.mark.parametrize("sense", ["min", "max"])
def test_glpk_and_clp_read_portable_mps(tmp_path, format, name, flag, sense):
    ours = model(sense, 2.5)._replaced(col_names=(*"abcde", "long" * 60))
    lpsolve.write(ours, tmp_path / name, format=format, portable=True)
    minimum = OPTIMUM + (2.5 if sense == "min" else -2.5)
    assert glpk(flag, tmp_path / name) == pytest.approx(minimum)
    assert clp(tmp_path / name, "-dualS")[0] == pytest.approx(minimum)


@pytest.mark.parametrize("flags", [[], ["--portable"]])
def test_the_example_can_be_had_for_glpk_and_clp(tmp_path, flags):
    path = tmp_path / "plan.mps"
    assert main(["convert", str(Path(__file__).parents[3] / "examples" / "plan.mps"), str(path), *flags]) == 0
    assert (glpk("--mps", path), clp(path, "-dualS")[0], optimum(path)) == (-2200, -2200, 2200)


def test_we_read_cbc(tmp_path):
    lpsolve.write(lpsolve.Model([-1, 1], [[1, 0], [0, 1]], -9, 9, -INF, [4, -2]), tmp_path / "a.mps")
    run("cbc", tmp_path / "a.mps", "-presolve", "off", "-export", tmp_path / "b.lp")
    assert optimum(tmp_path / "b.lp") == -13


@pytest.mark.parametrize("name", ["b.mps", "b.lp"])
def test_we_read_highs(tmp_path, name):
    lpsolve.write(model("max", 2.5), tmp_path / "a.mps", portable=False)
    highs_on(tmp_path / "a.mps").writeModel(str(tmp_path / name))
    assert optimum(tmp_path / name) == pytest.approx(2.5 - OPTIMUM)


@pytest.mark.parametrize("flag", ["--wmps", "--wfreemps", "--wlp"])
def test_we_read_glpk(tmp_path, flag):
    lpsolve.write(model("max", -7)._replaced(sense="min"), tmp_path / "a.mps", portable=False)  # to GLPK, it is +7
    run("glpsol", "--freemps", tmp_path / "a.mps", "--max", "--check", flag, tmp_path / "b")
    assert optimum(tmp_path / "b", sense=None if flag == "--wlp" else "max") == pytest.approx(7 - OPTIMUM)


@pytest.mark.parametrize(
    ("writer", "options"), [("writeLP", {}), ("writeMPS", {}), ("writeMPS", {"with_objsense": True})]
)
def test_we_read_pulp(tmp_path, writer, options):
    problem = pulp.LpProblem("plan", pulp.LpMaximize)
    declare = getattr(problem, "add_variable", pulp.LpVariable)
    x, y, z, n = declare("x (1,'a')", 0, 4), declare("y"), declare("z", None, -2), declare("n", 0, None, "Integer")
    problem += 3 * x + 2 * y + z + n
    problem += x + y <= 9, "wood"
    problem += 2 * n == 5
    getattr(problem, writer)(str(tmp_path / "b"), **options)
    assert optimum(tmp_path / "b", relax=True) == pytest.approx(22.5)


def test_bases_pass_to_and_from_clp(tmp_path):
    ours, path = model(), tmp_path / "a.mps"
    lpsolve.write(ours, path, portable=False)
    quietly(write_basis, lpsolve.solve(ours).basis, ours, tmp_path / "ours.bas")
    assert clp(path, "-presolve", "off", "-primalS")[1] > 0
    assert clp(path, "-presolve", "off", "-basisI", tmp_path / "ours.bas", "-primalS") == (OPTIMUM, 0)
    clp(path, "-dualS", "-basisO", tmp_path / "clp.bas")
    result = lpsolve.solve(ours, start=read_basis(tmp_path / "clp.bas", ours))
    assert (result.objective, result.iterations) == (pytest.approx(OPTIMUM), 0)
