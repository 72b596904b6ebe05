"""Small model files, random models, and the comparison of models, for the tests of readers and writers."""

import io
import warnings

import numpy as np

import lpsolve
from lpsolve.model import matrix_of

INF = np.inf
FIXED = """\
NAME          PLAN
ROWS
 N  COST
 L  WOOD
 G  MIX
COLUMNS
    CHAIRS    COST              -3.0   WOOD               1.0
    CHAIRS    MIX                1.0
    TABLES    COST              -2.0   WOOD               1.0
    TABLES    MIX               -1.0
RHS
    RHS       WOOD               9.0   MIX              -20.0
BOUNDS
 UP BND       CHAIRS             4.0
ENDATA
"""
FREE = "".join(" " * line.startswith(" ") + " ".join(line.split()) + "\n" for line in FIXED.splitlines())
LP = """\
Minimize
 COST: - 3 CHAIRS - 2 TABLES
Subject To
 WOOD: CHAIRS + TABLES <= 9
 MIX: CHAIRS - TABLES >= -20
Bounds
 CHAIRS <= 4
End
"""
PLAN = lpsolve.Model(
    [-3, -2],
    [[1, 1], [1, -1]],
    [-INF, -20],
    [9, INF],
    col_upper=[4, INF],
    row_names=["WOOD", "MIX"],
    col_names=["CHAIRS", "TABLES"],
)


def parse(text, **options):
    return lpsolve.read(io.BytesIO(text.encode() if isinstance(text, str) else text), **options)


def quietly(function, *arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", lpsolve.FormatWarning)
        return function(*arguments, **options)


def written(model, format, **options):
    stream = io.StringIO()
    quietly(lpsolve.write, model, stream, format=format, **options)
    return stream.getvalue()


def assert_same(model, expected, names=True):
    assert (model.shape, model.sense, model.offset) == (expected.shape, expected.sense, expected.offset)
    for field in ("c", "row_lower", "row_upper", "col_lower", "col_upper", "integrality"):
        assert np.array_equal(getattr(model, field), getattr(expected, field)), field
    for part, expected_part in zip(matrix_of(model), matrix_of(expected), strict=True):
        assert np.array_equal(part, expected_part)
    assert [(s.type, s.columns, s.weights) for s in model.sos] == [(s.type, s.columns, s.weights) for s in expected.sos]
    if names:
        assert model.sos == expected.sos
        assert (model.row_names, model.col_names) == (expected.row_names, expected.col_names)


AWKWARD_NAMES = [
    *[
        "",
        " ",
        "a b",
        " a",
        "X R1 1",
        "=1+1",
        "@x",
        "-x",
        "'x",
        '"x',
        "a;=b",
        "1",
        "1e5",
        ".5",
        "e1",
        "E",
        "x[1,2]",
        "a:b",
    ],
    *["*x", "$x", "a $b", "\\x", "caf\xe9", "\xa0", "\x1b[2J", "a\nb", "\0", "\ud800", "x" * 300, "inf", "NaN", "free"],
    *["RHS", "BND", "RNG", "OBJ", "ENDATA", "'MARKER'", "MARKER", "end", "st", "Bounds", "rows", "columns", "none"],
    *["R0", "R1", "C0", "C1", "C9", "~", "~row0", "~constant", "~1x", "~one"],
]


def awkward_model(seed, discrete=False):
    """Any shape, every kind of bound, doubles of every length and size, and names that each format has trouble with."""
    random = np.random.default_rng(seed)
    rows, columns = random.integers(0, 7, 2)

    def numbers(*shape, largest=19):
        values = random.normal(size=shape) * 10.0 ** random.choice([0, 0, 0, 3, -5, largest - 1, -310], shape)
        return np.select([random.random(shape) < 0.3, random.random(shape) < 0.3], [0, values.round(1)], values)

    def bounds(size):
        lower, upper = np.sort(numbers(2, size), axis=0)
        kind = random.integers(0, 12, size)
        lower = np.select([kind < 3, kind == 11], [-INF, INF], lower)
        return lower, np.select([(kind == 2) | (kind == 3) | (kind == 11), kind == 4], [INF, lower], upper)

    def names(size):
        return [AWKWARD_NAMES[k] for k in random.permutation(len(AWKWARD_NAMES))[:size]]

    def ordered_set():
        members = random.permutation(columns)[: random.integers(0, 5)]
        name = random.choice([*names(2), "S1", "SOS", "set0", "a"])
        return lpsolve.SpecialOrderedSet(random.integers(1, 3), members, numbers(len(members)), str(name))

    col_lower, col_upper = bounds(columns)
    if discrete:
        is_binary = random.random(columns) < 0.2
        col_lower[is_binary], col_upper[is_binary] = 0, 1
    return lpsolve.Model(
        numbers(columns, largest=300),
        numbers(rows, columns, largest=300),
        *bounds(rows),
        *((col_upper, col_lower) if seed % 5 == 0 else (col_lower, col_upper)),
        sense=str(random.choice(["min", "max"])),
        offset=numbers(1)[0],
        name=names(1)[0],
        objective_name=names(1)[0],
        row_names=names(rows),
        col_names=[f"S{j}" for j in range(columns)] if discrete and seed % 4 == 0 else names(columns),
        integrality=random.integers(0, 4, columns) if discrete else None,
        sos=[ordered_set() for _ in range(random.integers(0, 4))] if discrete else (),
    )
