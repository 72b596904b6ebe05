import pytest

import lpsolve
from tests.model_files import INF, LP, PLAN, assert_same, parse

pytestmark = pytest.mark.filterwarnings("error")

SAME_PLAN = {
    "plain": LP,
    "tight": "min\nCOST:-3CHAIRS-2TABLES\nst\nWOOD:CHAIRS+TABLES<9\nMIX:CHAIRS-TABLES=>-20\nbound\nCHAIRS=<4\nend",
    "one line": LP.replace("\n", " "),
    "one token a line": LP.replace("Subject To", "s.t.").replace(" ", "\n"),
    "comments": "\\* plan *\\\n" + LP.replace("\n", " \\ End <= 3\n"),
    "such that": LP.replace("Subject To", "SUCH  THAT").replace("Minimize", "MINIMISE"),
    "colons": LP.replace("Minimize", "Minimize:").replace("To", "To:").replace("Bounds", "Bounds:"),
    "stars and signs": LP.replace("- 3 ", "+ -3 * ").replace("+ TABLES", "- - 1.0e0 TABLES"),
    "constants on the left": LP.replace("<= 9", "+ 1 <= 10").replace("MIX:", "MIX: 20 +").replace("-20", "0"),
    "infinite ranges": LP.replace("WOOD:", "WOOD: -inf <=").replace("MIX:", "MIX: 1e30 >="),
    "reversed bounds": LP.replace("CHAIRS <= 4", "4 >= CHAIRS >= 0\n 0 <= TABLES <= +Infinity"),
    "empty sections": LP.replace("End", "bin\ngen\nsemi-continuous\nsos\nend"),
    "lazy constraints": LP.replace(" MIX", "Lazy Constraints\n MIX"),
}


@pytest.mark.parametrize("form", SAME_PLAN)
def test_forms_of_one_model(form):
    assert_same(parse(SAME_PLAN[form]), PLAN)


@pytest.mark.parametrize("name", ["end", "bounds", "gen", "semi", "free", "max", "e1", "x[1,2]", "a.b/c", "caf\xe9"])
def test_names(name):
    model = parse(LP.replace("CHAIRS", name).replace("WOOD", name).replace(" MIX: ", " "))
    assert_same(model, PLAN, names=False)
    assert (model.col_names[0], model.row_names) == (name, (name, "R1"))


@pytest.mark.parametrize(
    ("objective", "costs", "offset"),
    [
        ("", [0], 0),
        ("obj:", [0], 0),
        ("obj: 5", [0], 5),
        ("2 + x - 0.5", [1], 1.5),
        ("2e1x", [20], 0),
        ("3\nx", [3], 0),
    ],
)
def test_objectives(objective, costs, offset):
    model = parse(f"Maximize\n{objective}\nSubject To\nx <= 1\nEnd")
    assert (model.sense, list(model.c), model.offset) == ("max", costs, offset)


@pytest.mark.parametrize(
    ("row", "bounds"),
    [
        ("-2 <= x <= 3", (-2, 3)),
        ("3 >= 2 x + 1 >= -2", (-3, 2)),
        ("x == 2", (2, 2)),
        ("r: >= 1", (1, INF)),
        ("0 >= 1", (1, INF)),
    ],
)
def test_rows(row, bounds):
    model = parse(f"min\nx\nst\n{row}\n-x <= 7\nend")
    assert list(zip(model.row_lower, model.row_upper, strict=True)) == [bounds, (-INF, 7)]


def test_bounds_and_integers():
    text = "min\nst\nbounds\na free\nb = 2\n-1 <= c\n-inf <= d <= -3\ne <= 9\ngenerals\ne f\nbinaries\ng\nend"
    model = parse(text, relax=True)
    assert list(model.col_lower) == [-INF, 2, -1, -INF, 0, 0, 0]
    assert list(model.col_upper) == [INF, 2, INF, -3, 9, INF, 1]


def test_repeated_columns_are_added():
    text = LP.replace("- 3 CHAIRS", "- CHAIRS - 2 CHAIRS").replace("+ TABLES", "+ 3 TABLES - 2 TABLES")
    with pytest.warns(lpsolve.FormatWarning, match="line 2.*added"):
        assert_same(parse(text), PLAN)


def test_highs_may_name_columns_by_numbers():
    text = "\\ File written by HiGHS\nmax\n obj: +1 1 +2 2 +3 3e +4 .5 -3\nst\n 1: +1 1 -1 3e >= +2\nbounds\n%s\nend"
    model = parse(text % " 1 <= 7\n 8 <= 2\n 3e free\n 1 <= .5 <= 2")
    assert (model.col_names, list(model.c), model.offset) == (("1", "2", "3e", ".5"), [1, 2, 3, 4], -3)
    assert (list(model.col_lower), list(model.col_upper)) == ([0, 8, -INF, 1], [7, INF, INF, 2])
    with pytest.raises(lpsolve.FormatError, match="either of '1' and '2'"):
        parse(text % " 1 <= 2")


def test_rows_get_distinct_names():
    with pytest.warns(lpsolve.FormatWarning, match="two rows are named 'R0'"):
        model = parse("min\nst\nx > 0\nR0: x > 1\nR0: x > 2\n2a: x > 3\nend")
    assert model.row_names == ("R0_1", "R0", "R0_2", "2a")


def test_a_negative_upper_bound_leaves_the_lower_at_zero():
    with pytest.warns(lpsolve.FormatWarning, match="stays 0"):
        assert parse(LP.replace("<= 4", "<= -4")).col_lower[0] == 0


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (LP.removesuffix("End\n"), 7, "without End"),
        (LP[: LP.index("Bounds") - 2], 5, "without End"),
        (LP.replace("End", "General\n CHAIRS\nEnd"), 9, "--relax"),
        (LP.replace("End", "Semi-Continuous\n CHAIRS\nEnd"), 9, "semi-continuous"),
        (LP.replace("End", "SOS\n s1: S1:: CHAIRS:1\nEnd"), 9, "SOS"),
        (LP.replace("2 TABLES", "2 TABLES + [ CHAIRS ^ 2 ] / 2"), 2, "quadratic"),
        (LP.replace("CHAIRS + TABLES", "CHAIRS * TABLES"), 4, "quadratic"),
        (LP.replace("WOOD:", "WOOD: b = 1 ->"), 4, "indicator"),
        (LP.replace("<= 9", "<= 9 + TABLES"), 4, "one number"),
        (LP.replace("<= 9", "<= TABLES"), 4, "columns belong on the left"),
        (LP.replace("<= 9", "<= 9,5"), 4, "comma"),
        (LP.replace("- 3 ", "- 3,5 "), 2, "comma"),
        (LP.replace("- 3 ", "- 3.5.1 "), 2, "expected a number"),
        (LP.replace("- 3 CHAIRS", "- 1/3CHAIRS"), 2, "finite number"),
        (LP.replace("CHAIRS + TABLES", "2 (CHAIRS + TABLES)"), 4, "parenthesis"),
        (LP.replace("- 3 ", "- 1e999 "), 2, "too large"),
        (LP.replace("- 3 CHAIRS", "+ nan"), 2, "finite number"),
        (LP.replace("- 3 ", "\u22123"), 2, "typographic"),
        (LP.replace("CHAIRS + TABLES", "CHAIRS TABLES"), 4, "found 'TABLES'"),
        (LP.replace("WOOD:", "WOOD: 1 >="), 4, "both be"),
        (LP.replace("CHAIRS <= 4", "2 CHAIRS <= 4"), 7, "no coefficient"),
        (LP + LP, 9, "follows End"),
        ("\\ no objective\nSubject To\nEnd", 2, "Minimize or Maximize"),
        ("max: 3x + 2y;\nc1: x + y <= 4;\n", None, "lp_solve"),
        ("/* plan */\nmin: ;\n", None, "lp_solve"),
    ],
)
def test_refusals_name_line_and_cause(text, line, cause):
    with pytest.raises(lpsolve.FormatError, match=cause) as caught:
        parse(text)
    assert caught.value.line == line
