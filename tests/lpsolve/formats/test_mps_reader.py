import pickle
import random
import re

import pytest

import lpsolve
from tests.helpers.model_files import FIXED, FREE, INF, PLAN, assert_same, parse

pytestmark = pytest.mark.filterwarnings("error")

BLANKS = FIXED.replace("CHAIRS  ", "MY CHAIR").replace("WOOD ", "OAK 1").replace("WOOD", "OAK 1")
SAME_PLAN = {
    "fixed": FIXED,
    "free": FREE,
    "tabs": FREE.replace(" ", "\t"),
    "no indent": FREE.replace("\n ", "\n"),
    "all indented": "  " + FREE.replace("\n", "\n  "),
    "comments": "* plan\n\n" + FIXED.replace("COLUMNS\n", "COLUMNS\n* goods\n\n  * an indented one\n"),
    "dollar comments": FREE.replace(" MIX 1.0", " MIX 1.0 $ one each").replace("L WOOD", "L WOOD $oak"),
    "title": "Maximize the profit of week 12\n" + FIXED,
    "no NAME": FIXED.partition("\n")[2],
    "no last line end": FIXED.rstrip(),
    "fixed without set names": FIXED.replace("    RHS ", "        ").replace("BND", "   "),
    "free without set names": FREE.replace(" RHS WOOD", " WOOD").replace("BND ", ""),
    "a blank name continues": FIXED.replace("CHAIRS    MIX", "          MIX"),
    "card numbers": "".join(
        f"{line:72}{k:08}\n" if line[0] == " " else line + "\n" for k, line in enumerate(FIXED.splitlines())
    ),
    "Fortran numbers": FREE.replace("-3.0", "-.3D+1").replace(" 1.0", " +1.").replace("-2.0", "-200e-02"),
    "split column": FREE.replace(" CHAIRS MIX 1.0\n", "").replace("RHS\n", " CHAIRS MIX 1\nRHS\n"),
    "lazy constraints": FREE.replace(" G MIX", "LAZYCONS\n G MIX"),
    "a level of laziness": FREE.replace(" G MIX", "LAZYCONS 2\n G MIX"),
    "empty sections": FREE.replace("ENDATA", "SOS\nQUADOBJ\n* none\nQCMATRIX WOOD\nINDICATORS\nGENCONS\nENDATA"),
    "bounds before RHS": re.sub(r"(?s)(RHS\n.*)(BOUNDS.*)(ENDATA)", r"\2\1\3", FREE),
    "minimum stated": "OBJSENSE MIN\n*SENSE:Maximize\n" + FREE,
    "minimum stated later": "*SENSE:Maximize\nOBJSENSE MIN\n" + FREE,
    "a comment after the end": FREE + "*SENSE:Maximize\n",
}
RENAMED_PLAN = {
    "blanks": (BLANKS, "MY CHAIR"),
    "blanks and accents": (BLANKS.replace("MY CHAIR", "M\xc9 CHAIR"), "M\xc9 CHAIR"),
    "blanks and accents padded as bytes": (BLANKS.replace("MY CHAIR", "M\xc9 CHAI"), "M\xc9 CHAI"),
    "lower case": (FREE.lower(), "chairs"),
    "numbers": (FIXED.replace("CHAIRS", "1     ").replace("WOOD", "3   "), "1"),
    "keywords": (FREE.replace("CHAIRS", "RHS").replace("TABLES", "BOUNDS").replace("WOOD", "RANGES"), "RHS"),
    "star and dollar": (FREE.replace("CHAIRS", "*").replace("WOOD", "$W"), "*"),
    "long": (FREE.replace("CHAIRS", "ship(a,[3],'b')" * 99), "ship(a,[3],'b')" * 99),
}


def one(kind="L", sections="", column=" X OBJ 1 R 1\n"):
    return f"NAME\nROWS\n N OBJ\n {kind} R\nCOLUMNS\n{column}RHS\n RHS R 9\n{sections}ENDATA\n"


@pytest.mark.parametrize("form", SAME_PLAN)
def test_forms_of_one_model(form):
    assert_same(parse(SAME_PLAN[form]), PLAN)


@pytest.mark.parametrize("form", RENAMED_PLAN)
def test_names(form):
    text, first = RENAMED_PLAN[form]
    assert_same(parse(text), PLAN, names=False)
    assert parse(text).col_names[0] == first


def test_lines_of_every_length():
    for length in range(1, 80):
        for text in (FREE.replace("CHAIRS", "\xe9" + "x" * length), FREE.replace("\n", " " * length + "\r\n")):
            assert_same(parse(text), PLAN, names=False)


def test_a_line_that_is_valid_in_both_layouts_is_read_by_its_columns():
    text = "ROWS\n N  OBJ\n L  R\nCOLUMNS\n    X R 1     OBJ                 2\nENDATA"
    assert (parse(text).col_names, parse(text).nonzeros) == (("X R 1",), 0)
    assert (parse(text, format="free-mps").col_names, parse(text, format="free-mps").nonzeros) == (("X",), 1)


@pytest.mark.parametrize(
    "text",
    [
        FREE.replace("ROWS", "OBJSENSE\n    MAX\nROWS"),
        FREE.replace("ROWS", "OBJSENSE MAXIMIZE\nROWS"),
        FREE.replace("ENDATA", "objsense\nmaximise\nENDATA"),
        "OBJSENSE\n MAX\n" + FREE,
        "*SENSE:Maximize\nOBJSENSE MAX\n" + FREE,
    ],
)
def test_sense(text):
    assert (parse(text).sense, list(parse(text).c)) == ("max", [-3, -2])
    assert parse(text, sense="min").sense == "min"


@pytest.mark.parametrize(
    ("kind", "width", "bounds"),
    [
        ("E", 4, (9, 13)),
        ("E", -4, (5, 9)),
        ("L", -4, (5, 9)),
        ("G", -4, (9, 13)),
        ("L", 0, (9, 9)),
        ("G", 1e30, (9, INF)),
    ],
)
def test_ranges(kind, width, bounds):
    model = parse(one(kind, f"RANGES\n RNG R {width}\n"))
    assert (model.row_lower[0], model.row_upper[0]) == bounds


@pytest.mark.parametrize(
    ("lines", "bounds"),
    [
        ("UP B X 4,MI B X", (-INF, 4)),
        ("FR B X 0", (-INF, INF)),
        ("FR X 0", (-INF, INF)),
        ("FR X", (-INF, INF)),
        ("LO B X -Inf,UP B X +Infinity", (-INF, INF)),
        ("LO B X -1e20,UP B X 1e999", (-INF, INF)),
        ("UP B X -4,LO B X 0", (0, -4)),
        ("UP B X 0", (0, 0)),
        ("FX B X -2", (-2, -2)),
        ("PL B X", (0, INF)),
        ("BV B X", (0, 1)),
        ("LI B X 2,UI B X 7", (2, 7)),
    ],
)
def test_bounds(lines, bounds):
    model = parse(one(sections="BOUNDS\n " + lines.replace(",", "\n ") + "\n"), relax=True)
    assert (model.col_lower[0], model.col_upper[0]) == bounds


MARKED = " M 'MARKER' 'INTORG'\n X OBJ 1 R 1\n M 'MARKER' 'INTEND'\n Y R 1\n"
RISK = FREE.replace(" L WOOD", " N RISK\n N MORE\n L WOOD").replace("MIX -1.0", "MIX -1.0 RISK -5")
CONSTANT = FREE.replace("BOUNDS", " RHS COST 2.5\nBOUNDS")


@pytest.mark.parametrize(
    ("text", "warning", "field", "value"),
    [
        ("*SENSE:Maximize\n" + FREE, "line 1: maximising", "sense", "max"),
        (CONSTANT, "minus its constant", "offset", -2.5),
        ("*\n" * 5 + "* Format:     Free MPS\nOBJSENSE MIN\n" + CONSTANT, "GLPK wrote", "offset", 2.5),
        ("*\n" * 5 + "* Format:     Free MPS\n" + FREE, "GLPK writes no sense", "sense", "min"),
        (RISK, "line 4.*'RISK'", "c", [-3, -2]),
        (FREE.replace("BOUNDS", " OTHER WOOD 1\n OTHER MIX 1\nBOUNDS"), "'OTHER' is ignored", "row_upper", [9, INF]),
        (one(sections="BOUNDS\n UP B X -4\n"), "negative upper bound", "col_lower", [-INF]),
        (one(sections="BOUNDS\n UP B X 4\n UP B X 5\n"), "twice", "col_upper", [5]),
        (one(column=MARKED), r"\[0, 1\]", "col_upper", [1, INF]),
        (FREE + "Sent from my phone\n", "after ENDATA", "c", [-3, -2]),
    ],
)
def test_a_disputed_convention_warns_once(text, warning, field, value):
    with pytest.warns(lpsolve.FormatWarning, match=warning) as caught:
        found = getattr(parse(text, relax=True), field)
    assert len(caught) == 1
    assert (found.tolist() if isinstance(value, list) else found) == value


@pytest.mark.parametrize(
    ("line", "name", "bounds"), [("UP B Y 9", "Y", (0, 9)), ("FR B Y", "Y", (-INF, INF)), ("PL B 7", "7", (0, INF))]
)
def test_or_tools_lists_an_unused_column_only_under_bounds(line, name, bounds):
    with pytest.warns(lpsolve.FormatWarning, match="line 11: .* only under BOUNDS"):
        model = parse("* Generated by MPModelProtoExporter\n" + one(sections=f"BOUNDS\n {line}\n"))
    assert (model.col_names, model.nonzeros, (model.col_lower[1], model.col_upper[1])) == (("X", name), 1, bounds)


def test_objname_picks_the_objective():
    model = parse(RISK.replace("ROWS", "OBJNAME\n RISK\nROWS"))
    assert (model.objective_name, list(model.c)) == ("RISK", [0, -5])


def test_a_bounded_integer_column_is_not_binary():
    assert list(parse(one(sections="BOUNDS\n LO B X 2\n", column=MARKED), relax=True).col_upper) == [INF, INF]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (one(sections="BOUNDS\n XX B X 5\n"), 10, "unknown bound type"),
        (one(sections="BOUNDS\n UP B X\n"), 10, "no value"),
        (one(sections="BOUNDS\n UP B Y 1\n"), 10, "'Y' is not in"),
        (one(sections="QUADOBJ\n X X 2\n"), 9, "QUADOBJ"),
        (one(sections="QCMATRIX R\n X X 2\n"), 9, "QCMATRIX"),
        (one(sections="SCENARIOS 1\n NAME 0\n"), 9, "further models"),
        (FREE.replace(" N COST", " N COST 1 1 1e-06 0"), 3, "several objectives"),
        (one() + "NAME\nQSECTION\n", 11, "QSECTION"),
        (one(sections="RANGE\n"), 9, "unknown section 'RANGE'"),
        (one(sections=" RHS R 8\n"), 9, "second right-hand side"),
        (one(kind="X"), 4, "row type"),
        (FREE.replace(" G MIX", " G WOOD"), 5, "defined twice"),
        (FREE.removesuffix("ENDATA\n"), 14, "ENDATA"),
        (FREE.replace("MIX -1.0", "MIXX -1.0"), 10, "MIXX"),
        (BLANKS.replace("MIX               -1", "MIXX              -1"), 10, "MIXX"),
        (FREE.replace("RHS\n", " CHAIRS MIX 2\nRHS\n"), 11, "second entry in row 'MIX'"),
        (FREE.replace("MIX 1.0", "COST 0"), 8, "second entry in row 'COST'"),
        (FREE.replace("TABLES MIX", "*TABLES MIXX"), 10, "MIXX"),
        (FREE.replace("9.0", "9,500"), 12, "comma"),
        (FREE.replace("-3.0", "nan"), 7, "expected a number"),
        (FREE.replace("-3.0", "1e"), 7, "expected a number"),
        (FREE.replace("-3.0", "1e400"), 7, "not finite"),
        (FREE.replace("ROWS", "OBJSENSE\n UP\nROWS"), 3, "MAX or MIN"),
        (FREE.replace("ROWS", "MAX\nROWS"), 2, "OBJSENSE MAX"),
        (FREE.replace("ROWS", "OBJNAME X\nROWS"), None, "not an N row"),
        ("<html>\n", 1, "not an MPS file"),
        ("NAME  X\n  28  32  88  1  7  0  0  0\n", None, "emps"),
    ],
)
def test_refusals_name_line_and_cause(text, line, cause):
    with pytest.raises(lpsolve.FormatError, match=cause) as caught:
        parse(text)
    assert caught.value.line == line
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)


def test_numbers_are_rounded_correctly():
    generator = random.Random(1)
    spellings = ["9007199254740993", "9007199254740993." + "0" * 900 + "1", "2.4703282292062328e-324", "1e23", "1e-400"]
    for tie in ((2**54 - 1) * 5**1075, (2**54 - 3) * 5**1075):  # the longest, of 768 digits: one goes up, and one down
        spellings += [f"{tie}e-1075", f"{tie}.{'0' * 50}1e-1075", f"{tie - 1}.{'9' * 50}e-1075"]
    for _ in range(3000):
        digits = str(generator.getrandbits(generator.choice([8, 49, 53, 56, 90])))
        point = generator.randrange(len(digits) + 1)
        spellings.append(f"{digits[:point]}.{digits[point:]}e{generator.choice([0, generator.randint(-330, 270)])}")
    model = parse(one(column="".join(f" X{j} OBJ {text}\n" for j, text in enumerate(spellings))))
    assert model.c.tolist() == [float(text) for text in spellings]


def test_a_long_unsorted_column_is_sorted_and_loses_its_zeros():
    order = random.Random(2).sample(range(99), 99)
    text = "ROWS\n" + "".join(f" E R{i}\n" for i in range(99)) + "COLUMNS\n" + "".join(f" X R{i} {i}\n" for i in order)
    matrix = parse(text + "ENDATA").A
    assert matrix.indices.tolist() == matrix.data.tolist() == list(range(1, 99))


def test_a_model_from_a_file_is_read_only_and_can_be_pickled():
    model = pickle.loads(pickle.dumps(parse(FREE)))
    assert_same(model, PLAN)
    assert not (model.c.flags.writeable or parse(FREE).c.flags.writeable)
