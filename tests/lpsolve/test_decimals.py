from fractions import Fraction

from lpsolve.decimals import Place
from lpsolve.stated import stated_values
from tests.helpers.model_files import FREE, PLAN, parse, quietly, written

LONG = "0.10000000000000000001"


def test_short_numbers_leave_no_remarks():
    assert parse(FREE)._decimals is None
    assert stated_values(PLAN) == {}


def test_long_spellings_and_ranges_of_an_mps_file():
    text = (
        f"ROWS\n N OBJ\n L A\n E B\nCOLUMNS\n X OBJ -{LONG} A {LONG}D1\n Y A 1e-400\nRANGES\n A 0.2 B -0.1\n"
        f"RHS\n A {LONG} B 0.3\n OBJ {LONG}\nBOUNDS\n UP X {LONG}\n UP Y {LONG}\n UP Y 2\nENDATA"
    )
    long = Fraction(LONG)
    assert stated_values(quietly(parse, text)) == {
        (Place.COST, 0, 0): -long,
        (Place.ENTRY, 0, 0): 10 * long,
        (Place.ENTRY, 0, 1): Fraction(1, 10**400),
        (Place.ROW_LOWER, 0, 0): long - Fraction("0.2"),
        (Place.ROW_UPPER, 0, 0): long,
        (Place.ROW_LOWER, 1, 0): Fraction("0.2"),
        (Place.OFFSET, 0, 0): -long,
        (Place.COLUMN_UPPER, 0, 0): long,
        (Place.COLUMN_UPPER, 0, 1): 2,
    }


def test_sums_of_an_lp_file():
    model = quietly(
        parse, f"min\n0.1 x + 0.2 x + 0.1 + 0.2\nst\n{LONG} x - 0.3 x + 0.1 x + 0.1 <= 0.3\nx >= -{LONG}\nend"
    )
    assert stated_values(model) == {
        (Place.COST, 0, 0): Fraction("0.3"),
        (Place.OFFSET, 0, 0): Fraction("0.3"),
        (Place.ENTRY, 0, 0): Fraction(LONG) - Fraction("0.2"),
        (Place.ROW_UPPER, 0, 0): Fraction("0.2"),
        (Place.ROW_LOWER, 1, 0): -Fraction(LONG),
    }


def test_remarks_follow_helper_columns_back_to_their_rows():
    text = written(parse("min\nx + 7\nst\nx > 0\n1 < x < 8\nend"), "lp").replace("7", LONG).replace("8", "8" + LONG)
    assert stated_values(parse(text)) == {
        (Place.OFFSET, 0, 0): Fraction(LONG),
        (Place.ROW_UPPER, 1, 0): 80 + Fraction(LONG),
    }
