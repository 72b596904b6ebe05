"""Integer and semicontinuous columns and special ordered sets, in each solver's spelling and through the writers."""

import pytest

import lpsolve
from lpsolve import SpecialOrderedSet
from lpsolve.stated import stated_values
from tests.helpers.model_files import INF, assert_same, awkward_model, parse, quietly, written

pytestmark = pytest.mark.filterwarnings("error")

MARKED = " M 'MARKER' 'INTORG'\n x R 1\n M 'MARKER' 'INTEND'\n"
LP = "min\n x + y + z\nst\n R: x + y + z >= 1\n{}\nend\n"


def mps(sections, x=" x R 1\n"):
    return f"ROWS\n N COST\n G R\nCOLUMNS\n{x} y R 1\n z R 1\n{sections}\nENDATA\n"


def first_column(model):
    assert not model.integrality[1:].any()
    return model.integrality[0], model.col_lower[0], model.col_upper[0]


@pytest.mark.parametrize(
    ("text", "column"),
    [
        (mps("BOUNDS\n UP B x 4", MARKED), (1, 0, 4)),
        (mps("BOUNDS\n PL B x", MARKED), (1, 0, INF)),
        (mps("BOUNDS\n BV B x"), (1, 0, 1)),
        (mps("BOUNDS\n BV B x 1."), (1, 0, 1)),
        (mps("BOUNDS\n LI B x -2"), (1, -2, INF)),
        (mps("BOUNDS\n UI B x 7"), (1, 0, 7)),
        (mps("BOUNDS\n LO B x 4\n SC B x 9"), (2, 4, 9)),
        (mps("BOUNDS\n SC x 9\n LO x 4"), (2, 4, 9)),
        (mps("BOUNDS\n LO B x 4\n SC B x"), (2, 4, INF)),
        (mps("BOUNDS\n LO B x 4\n UP B x 9\n SC B x"), (2, 4, 9)),
        (mps("BOUNDS\n LO B x 4\n SC B x 1e+30"), (2, 4, INF)),
        (mps("BOUNDS\n LO B x 4\n SI B x 9"), (3, 4, 9)),
        (mps("BOUNDS\n LI B x 4\n SC B x 9"), (3, 4, 9)),
        (mps("BOUNDS\n LO B x 4\n SC B x 9", MARKED), (3, 4, 9)),
        (mps("BOUNDS\n LO B x 4\n SI B x", MARKED), (3, 4, INF)),
        (LP.format("General\n x"), (1, 0, INF)),
        (LP.format("Binaries x"), (1, 0, 1)),
        (LP.format("Bounds\n x = 1\nbin\n x"), (1, 1, 1)),
        *((LP.format(f"Bounds\n 4 <= x <= 9\n{s}\n x"), (2, 4, 9)) for s in ("Semi-Continuous", "semi continuous")),
        (LP.format("Bounds\n 4 <= x <= 9\nsemi\n x\ngen\n x"), (3, 4, 9)),
        *((LP.format(f"Bounds\n x >= 4\n{s}\n x"), (3, 4, INF)) for s in ("Semi-integers", "semi integer")),
        (LP.format("semi\nint\n x"), (1, 0, INF)),
    ],
)
def test_a_column(text, column):
    assert first_column(parse(text)) == column


def test_what_solvers_disagree_on_warns(tmp_path):
    with pytest.warns(lpsolve.FormatWarning, match="lp_solve takes that for no bound"):
        assert first_column(parse(mps("BOUNDS\n LO B x -3\n SC B x 0"))) == (2, -3, 0)
    with pytest.warns(lpsolve.FormatWarning, match="HiGHS takes a semi-integer column"):
        lpsolve.write(lpsolve.Model([1], [[1]], 0, 1, integrality=3), tmp_path / "semi.mps", portable=False)
    with pytest.warns(lpsolve.FormatWarning, match="CBC and Xpress take it as 1"):
        assert first_column(parse(mps("BOUNDS\n SC B x", MARKED))) == (3, 0, INF)


ONE, TWO = "x 1\n y 2", "z 1.5\n x 3\n y -2"
DIALECTS = {
    "CPLEX": mps(f"SOS\n S1 a\n {ONE}\n S2 b\n {TWO}"),
    "CBC": mps(f"SOS\n S1\n {ONE}\n S2\n {TWO}"),
    "no indent": mps(f"SOS\nS1\n{ONE}\nS2\n{TWO}".replace("\n ", "\n")),
    "priorities": mps(f"SOS\n S1 a 5\n {ONE}\n S2 SOS b 7\n {TWO}"),
    "lp_solve": mps("SOS\n S1 SOS a 1.0\n SOS x 1\n SOS y 2\nSOS\n S2 SOS b 2\n SOS z 1.5\n SOS x 3\n SOS y -2"),
    "Xpress": mps("SETS\n S1 a\n S2 b\n    b z 1.5 x 3\n    a x 1\n    a y 2\n    b y -2"),
    "sets named by type": mps("SOS\n S1 S1\n    S1 x 1 y 2\n S2 S2\n    S2 z 1.5\n    S2 x 3\n    S2 y -2"),
    "colons": mps("SOS\n S1 SOS a 1\n a x:1\n a y:2\n S2 SOS b 1\n z:1.5\n x:3\n y:-2"),
    "no weights": mps("SOS\n S1 a\n x\n y\n S2 b\n y -2\n z 1.5\n x"),
    "LP, CPLEX": LP.format("SOS\n a: S1 ::  x : 1  y : 2\n b: S2 ::  z : 1.5  x : 3\n  y : -2"),
    "LP, CBC": LP.format("SOS\na:S1:: x:1 y:2\nb:S2:: z:1.50000 x:3 y:-2"),
    "LP, PuLP": LP.format("SOS\nS1:: \n x: 1\n y: 2\nS2:: \n z: 1.5\n x: 3\n y: -2"),
    "LP, one line": LP.format("sos a: s1:: x:1 y:2 b: s2:: z:1.5 x:3 y:-2"),
}


@pytest.mark.parametrize("text", DIALECTS.values(), ids=DIALECTS)
def test_sets(text):
    sets = [(each.type, each.columns, each.weights) for each in parse(text).sos]
    assert sets == [(1, (0, 1), (1, 2)), (2, (1, 2, 0), (-2, 1.5, 3))]


@pytest.mark.parametrize("dialect", ["CPLEX", "priorities", "lp_solve", "Xpress", "LP, CPLEX", "LP, CBC"])
def test_sets_keep_their_names(dialect):
    assert [each.name for each in parse(DIALECTS[dialect]).sos] == ["a", "b"]


def test_sets_between_markers():
    columns = " S2 a 'MARKER' 'SOSORG'\n w R 1\n w COST 1\n x R 1\n    end 'MARKER' 'SOSEND'\n"
    assert parse(mps("", columns)).sos == (SpecialOrderedSet(2, [0, 1], name="a"),)
    assert parse(mps("", columns.replace("S2 a", "b"))).sos == (SpecialOrderedSet(1, [0, 1], name="b"),)
    with pytest.raises(lpsolve.FormatError, match="REFROW"):
        parse("REFROW\n R\n" + mps("", columns))


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (mps("SOS\n S3 a"), 9, "type S1 or S2, not 'S3'"),
        (mps("SOS\n x 1"), 9, "before the S1 or S2"),
        (mps("SOS\n S1 a\n w 1"), 10, "'w' is neither"),
        (mps("SOS\n S1 a\n x 1\n x 2"), 11, "'x' comes twice"),
        (mps("SOS\n S1 a\n x 1,5"), 10, "comma"),
        (mps("SOS\n S1 a\n x inf"), 10, "not finite"),
        (mps("SOS\n S1 a\n b x 1"), 10, "expected S1, S2"),
        (mps("SOS\n S1 a b c d"), 9, "type, name and priority"),
        (mps("", " M 'MARKER' 'OTHER'\n"), 5, "none of INTORG"),
        (LP.format("SOS\n a: S3:: x:1"), 6, "type S1 or S2"),
        (LP.format("SOS\n a: S1: x:1"), 6, "expected S1:: or S2::"),
        (LP.format("SOS\n x:1"), 6, "before the S1 or S2"),
        (LP.format("SOS\n S1:: x y"), 6, "column:weight"),
        (LP.format("SOS\n S1:: x:\nEnd"), 7, "expected a weight"),
        (LP.format("SOS\n S1:: x:1\n x:2\n y:3"), 7, "'x' comes twice"),
        (LP.format("PWL\n p: y = x 0 (0,0) 1"), 6, "piecewise"),
    ],
)
def test_faults_are_named(text, line, cause):
    with pytest.raises(lpsolve.FormatError, match=cause) as error:
        parse(text)
    assert error.value.line == line


def test_the_relaxation_has_no_trace_of_the_dropped_bound():
    model = parse(mps("BOUNDS\n LO B x 4.00000000000000000001\n SI B x 9\nSOS\n S1 a\n y 1\n z 2"), relax=True)
    assert (first_column(model), model.sos, stated_values(model)) == ((0, 0, 9), (), {})


@pytest.mark.parametrize("portable", [True, False])
@pytest.mark.parametrize("format", ["free-mps", "fixed-mps", "lp"])
def test_what_is_written_reads_back(format, portable):
    for seed in range(150):
        model = awkward_model(seed, discrete=True)
        assert_same(quietly(parse, written(model, format, portable=portable)), model)


@pytest.mark.parametrize("suffix", ["mps", "lp"])
def test_a_plain_model_passes_without_warnings(tmp_path, suffix):
    sets = [SpecialOrderedSet(1, [0, 1]), SpecialOrderedSet(2, [1, 2, 3])]
    model = lpsolve.Model(1, [[1, 2, 3, 4]], 1, INF, integrality=[1, 2, 0, 1], sos=sets)
    lpsolve.write(model, tmp_path / f"model.{suffix}")
    assert_same(lpsolve.read(tmp_path / f"model.{suffix}"), model)


def test_a_helper_column_that_was_made_integer_stays():
    text = written(lpsolve.Model([1], [[1]], 0.5, 2.5), "lp").replace("End", "General\n ~row0\nEnd")
    assert parse(text).integrality.tolist() == [0, 1]
