"""Files as Xpress writes them, and comment lines as CBC takes them."""

import pytest

import lpsolve
from lpsolve import SpecialOrderedSet
from lpsolve.stated import stated_values
from tests.helpers.model_files import INF, LP, PLAN, assert_same, parse, quietly

pytestmark = pytest.mark.filterwarnings("error")

SIGNATURE = "FICO Xpress v9.9.1, written 10:50:58, Jan 2, 2027\n"


def mps(bounds):
    return f"* {SIGNATURE}NAME\nROWS\n N OBJ\n G R\nCOLUMNS\n x OBJ 1 R 1\nRHS\n RHS R 0.25\nBOUNDS\n{bounds}\nENDATA\n"


def lp(sections):
    return f"\\{SIGNATURE}Minimize\n obj: x + y\nSubject To\n r: x + y >= 0.25\n{sections}\nEnd\n"


def first_column(model):
    return model.integrality[0], model.col_lower[0], model.col_upper[0]


@pytest.mark.parametrize(
    ("text", "column"),
    [
        (mps(" SC B x 10"), (2, 1, 10)),
        (mps(" SI B x 1e+20"), (3, 1, INF)),
        (lp("Bounds\n x <= 10\nSemi Continuous\n x"), (2, 1, 10)),
    ],
)
def test_xpress_leaves_out_a_threshold_of_one(text, column):
    with pytest.warns(lpsolve.FormatWarning, match="Xpress wrote this file"):
        assert first_column(parse(text)) == column
    assert quietly(parse, text.replace("FICO", "")).col_lower[0] == 0


@pytest.mark.parametrize(
    ("text", "column"),
    [
        (mps(" SC B x 10\n LO B x 2.5"), (2, 2.5, 10)),
        (mps(" FX B x 1\n BV B x"), (1, 1, 1)),
        (mps(" UP B x -2\n MI B x"), (0, -INF, -2)),
        (mps(" UP B x -2"), (0, 0, -2)),
        (lp("Bounds\n x <= 10\nSemi Continuous\nx > 2.5\ny > 1"), (2, 2.5, 10)),
        (lp("Semi Continuous\nx > 0"), (2, 0, INF)),
        (lp("Generals\ny\nSemi Integers\nx > 3"), (3, 3, INF)),
        (lp("s.c.\n x >= 4"), (2, 4, INF)),
        (lp("Generals\n y\ns.i.\n x >= 4"), (3, 4, INF)),
        (lp("Bounds\n -3 <= x <= 10\nsemis\n x >= 4"), (2, 4, 10)),
        (lp("Bounds\n 2 <= x <= 10\nsemis\n x >= 4"), (0, 4, 10)),
        (lp("Bounds\n 6 <= x <= 10\nsemis\n x >= 4"), (0, 6, 10)),
        (lp("semis\n x >= -4"), (0, 0, INF)),
    ],
)
def test_a_column_is_what_xpress_makes_of_it(text, column):
    assert first_column(parse(text)) == column


def test_a_column_may_be_named_like_a_section_of_xpress():
    model = lpsolve.Model(1, [[1, 1, 1]], 1, INF, 1, 5, integrality=1, col_names=["s.c.", "partial", "p.i."])
    total, bounds = " + ".join(model.col_names), "".join(f" 1 <= {name} <= 5\n" for name in model.col_names)
    text = f"min\n {total}\nst\n {total} >= 1\nBounds\n{bounds}Generals\n s.c.\n partial\n p.i.\nEnd"
    assert_same(parse(text), model)


def test_sets_among_the_rows():
    model = parse(lp("a: 0 x + 2.00000000000000000001 y = S1\nb: - 2 y + x = S2\nlast: 3 x + 4 y <= 9"))
    assert model.sos == (SpecialOrderedSet(1, [0, 1], [0, 2], "a"), SpecialOrderedSet(2, [1, 0], [-2, 1], "b"))
    assert (model.row_names, model.A.toarray().tolist()) == (("r", "last"), [[1, 1], [3, 4]])
    assert stated_values(model) == {}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (mps(" PI B x 4"), "'x' is a partial integer"),
        (lp("Binaries\ny\nPartial Integers\nx > 4"), "'x' is a partial integer"),
        (lp("p.i.\nx >= 4"), "'x' is a partial integer"),
        (lp("a: x + 2 = S1"), "term without a column"),
        (lp("a: x + 2 y = S3"), "type S1 or S2"),
        (LP.replace(" MIX", " /MIX"), "line 5: CBC takes all of a line"),
        (LP.replace("Bounds\n", "Bounds\n /* at most */"), "line 7: CBC takes all of a line"),
    ],
)
def test_refusals(text, cause):
    with pytest.raises(lpsolve.FormatError, match=cause):
        parse(text)


@pytest.mark.parametrize("comment", ["/ a note;", "/", "// c: x <= 1", "  / Bounds", "/* a note */", "/Author: me"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_a_line_that_starts_with_a_slash_is_a_comment(comment, end):
    with pytest.warns(lpsolve.FormatWarning, match="line 1: a line that starts with /"):
        assert_same(parse("".join(comment + end + line + end for line in LP.splitlines())), PLAN)


def test_a_slash_in_a_signed_file_belongs_to_a_name():
    assert parse("\\ SCIP STATISTICS\n" + LP.replace(" MIX", " /MIX")).row_names == ("WOOD", "/MIX")
