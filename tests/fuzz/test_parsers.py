"""Damaged files: a reader gives a sound result or a FormatError, and never anything else."""

import gzip
import io
import random
import re

import lpsolve
from basis.sparse.storage import as_csc
from lpsolve.formats import read_basis, read_solution, write_basis, write_solution
from lpsolve.formats.text.source import WRITERS
from lpsolve.stated import stated_values
from tests.helpers.fuzzing import seeds
from tests.helpers.model_files import FIXED, FREE, LP, PLAN, assert_same, awkward_model, parse, quietly, written

WORDS = [
    *b"NAME ROWS COLUMNS RHS RANGES BOUNDS ENDATA OBJSENSE OBJNAME MAX N E L G UP LO FX FR MI BV LI XU".split(),
    *b"'MARKER' 'INTORG' 'INTEND' st bounds free gen bin semi end inf <= >= = + - : * $ [ \\ ; , \" { } null".split(),
    *b"0 -0 1e308 -1e308 1e-320 1e99999999999999 1e20 .e 1D5 0.1234567890123456789012 ~row0 ~constant".split(),
    *b"S1 S2 S1:: S2:: x:1 SETS SC SI BV 'SOSORG' 'SOSEND' Semi-integer".split(),
    *b"x[ x[a-b] ] ( ) x( []/2 Problem Lazy General Constraints LAZYCONS SOS SB 2nd a-b: multi-objectives".split(),
    *[b"\n", b"\n ", b"\r", b"\t", b" " * 9, b"\0", b"\xff", b"\xc3\xa9", b"\xe2\x88", b"9" * 900, b"x" * 300],
]
RANGED = FIXED.replace("BOUNDS", "RANGES\n    RNG       WOOD               0.1\nBOUNDS").replace("CHAIRS  ", "MY CHAIR")
HIGHS = "\\ File written by HiGHS\nmin\n obj: +1 1 +2 2a\nst\n 1: +1 1 -1 2a >= +2\nbounds\n 1 <= 7\n 8 <= 2a\nend\n"
SIGNED = [f"\\ {mark}\n{LP}" for mark in WRITERS.values()] + [f"* {WRITERS['OR-Tools']}\n{FREE}"]


def damaged(text, generator):
    data = text.encode()
    for _ in range(generator.choice([1, 1, 1, 2, 3, 9])):
        parts = generator.choice([data.splitlines(True), re.split(rb"(\s+)", data), re.split(rb"(.)", data)]) or [b""]
        k = generator.randrange(len(parts))
        word, other = generator.choice(WORDS), generator.choice(parts)
        parts[k] = generator.choice([b"", word, word, parts[k] + b" " + word, other, parts[k] + other, parts[k] * 2])
        data = b"".join(parts[: k + 1] if generator.random() < 0.05 else parts)
    if generator.random() < 0.02:
        data = bytearray(gzip.compress(data, mtime=0))
        data[generator.randrange(len(data))] ^= 1 << generator.randrange(8)
    return bytes(data)


def check_sound(model):
    """The checking constructor accepts the same data unchanged, and so does a round trip."""
    fields = ("row_lower", "row_upper", "col_lower", "col_upper", "sense", "offset", "row_names", "col_names")
    fields += ("integrality", "sos")
    assert_same(lpsolve.Model(model.c, as_csc(model.A), **{name: getattr(model, name) for name in fields}), model)
    stated_values(model)
    assert_same(quietly(parse, written(model, "lp")), model)


def test_models():
    outcomes = set()
    for seed in seeds(60):
        generator = random.Random(seed)
        ours = written(awkward_model(seed, discrete=seed % 2), generator.choice(["free-mps", "fixed-mps", "lp"]))
        for text in [FIXED, FREE, RANGED, LP, HIGHS, *SIGNED, ours, ours] * 3:
            data, format = damaged(text, generator), generator.choice([None] * 7 + ["free-mps", "fixed-mps", "lp"])
            try:
                try:
                    model = quietly(parse, data, relax=seed % 3 == 0, format=format)
                except lpsolve.FormatError as error:
                    assert str(error).isprintable()
                    outcomes.add("refused")
                else:
                    check_sound(model)
                    outcomes.add("read")
            except Exception as error:
                error.add_note(f"seed {seed}, format {format}: {data!r}")
                raise
    assert outcomes == {"read", "refused"}


def test_bases_and_solutions():
    result, files = lpsolve.solve(PLAN), [io.StringIO() for _ in range(4)]
    write_basis(result.basis, PLAN, files[0])
    for file, format in zip(files[1:], ["json", "csv", "text"], strict=True):
        write_solution(result, file, format=format)
    outcomes = set()
    for seed in seeds(250):
        for file, reader in zip(files, [read_basis] + [read_solution] * 3, strict=True):
            try:
                found = quietly(reader, io.BytesIO(damaged(file.getvalue(), random.Random(seed))), PLAN)
            except lpsolve.FormatError:
                outcomes.add("refused")
            else:
                basis = getattr(found, "basis", found)
                assert (len(basis.rows), len(basis.columns)) == PLAN.shape, seed
                outcomes.add("read")
    assert outcomes == {"read", "refused"}
