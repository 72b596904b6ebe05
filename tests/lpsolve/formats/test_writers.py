import errno
import io
import os
import re
import stat
import tempfile
from fractions import Fraction

import pytest

import lpsolve
from lpsolve.formats import read_basis, read_solution, write_basis, write_solution
from lpsolve.formats.portable.helper_columns import HELPERS_COMMENT
from lpsolve.formats.portable.stand_ins import NEGATED_COMMENT
from lpsolve.formats.text.atomic import write_text
from tests.helpers.model_files import PLAN, assert_same, awkward_model, parse, quietly, written
from tests.helpers.public_models import public_cases

FORMATS = ["free-mps", "fixed-mps", "lp"]


@pytest.mark.parametrize("portable", [True, False])
@pytest.mark.parametrize("format", FORMATS)
def test_every_double_and_name_comes_back(format, portable):
    for seed in range(150):
        model = awkward_model(seed)
        text = written(model, format, portable=portable)
        assert text.replace("\n", "").isprintable()
        for back in (quietly(parse, text), quietly(parse, text, format=format)):
            assert_same(back, model)
            assert (back.name, back.objective_name) == (model.name, model.objective_name or back.objective_name)


@pytest.mark.parametrize("format", FORMATS)
def test_bounds_that_are_no_double_apart(format):
    lower, upper = [-0.3, -1.0000000000000002, -7.000000000000001], [0.4, 1.0000000000000004, 5.000000000000003]
    model = lpsolve.Model([1], [[1]] * 3, lower, upper)
    assert_same(parse(written(model, format, portable=False)), model)


def test_netlib_round_trips():
    cases = [case for label, case in public_cases().items() if label.startswith("netlib/")]
    if not cases:
        pytest.skip("no Netlib model is in LPSOLVE_DATA")
    for case in cases:
        model = quietly(case.read)
        for format in FORMATS:
            assert_same(quietly(parse, written(model, format)), model)


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("name", [f"* {NEGATED_COMMENT}", f"\\ {HELPERS_COMMENT}x "])
def test_a_name_that_reads_like_one_of_our_comments_stays_a_name(format, name):
    model = lpsolve.Model([1, 2], [[1, 1]], 1, 3, row_names=[name])
    assert_same(quietly(parse, written(model, format)), model)


def test_a_long_objective_of_names_that_end_in_semicolons_is_not_taken_for_lp_solve():
    names = [f"{'x' * 200}{k};" for k in range(400)]
    model = lpsolve.Model([1] * len(names), [[1] * len(names)], 1, 1, col_names=names)
    assert_same(parse(written(model, "lp")), model)


def test_changed_names_are_reported(tmp_path):
    model = lpsolve.Model([1, 1], [[1, 1]], 0, 0, col_names=["a b", "C0"])
    with pytest.warns(lpsolve.FormatWarning, match="column 'a b' is C2"):
        lpsolve.write(model, tmp_path / "model.lp")


@pytest.mark.parametrize("name", ["e1", "E", "ee", "E12x", "e.1", "a|b"])
def test_names_that_cplex_refuses_get_substitutes(name):
    model = lpsolve.Model([1, 1], [[1, 1]], 0, 0, row_names=[name], col_names=[name, "eggs"])
    assert " R0: + C0 + eggs = 0\n" in written(model, "lp")
    assert_same(parse(written(model, "lp")), model)


@pytest.mark.parametrize("format", FORMATS[:2])
def test_portable_mps_has_no_sense_or_constant_and_comes_back(format):
    for seed in range(100):
        model = awkward_model(seed)
        text = written(model, format, portable=True)
        assert_same(quietly(parse, text), model)
        as_others_see_it = quietly(parse, re.sub(r"(?m)^\*.*\n", "", text))
        assert (as_others_see_it.sense, as_others_see_it.offset) == ("min", 0)


def test_portable_mps_keeps_long_decimals_and_says_that_it_negates():
    stream, model = io.StringIO(), lpsolve.Model([7], [[1]], 0, 1, sense="max", offset=9)
    with pytest.warns(lpsolve.FormatWarning, match="minus the maximum"):
        lpsolve.write(model, stream, format="mps", portable=True)
    text = stream.getvalue().replace("-7", "-0.10000000000000000001").replace("-9", "-1.00000000000000000001")
    assert lpsolve.solve(parse(text), exact=True).exact_objective == Fraction("1.10000000000000000002")


@pytest.mark.filterwarnings("error")
def test_a_name_is_not_taken_for_a_signature():
    model = lpsolve.Model([1], [[1]], 0, 0, offset=2, col_names=["LP format - for model browsing"])
    assert_same(parse(written(model, "lp").replace("2 ~constant", "2").replace(" ~constant = 1", "")), model)


def test_fixed_format_keeps_its_columns_or_says_so(tmp_path):
    text = written(lpsolve.Model([0.12345678901, 1.2345678e-20, 1e15], [[0, 0, 0]], 0, 0), "fixed-mps")
    assert max(map(len, text.splitlines())) == 36
    with pytest.warns(lpsolve.FormatWarning, match="0.3333333333333333 overflow"):
        lpsolve.write(lpsolve.Model([1 / 3], [[1]], 0, 0), tmp_path / "third.mps", format="fixed-mps")


def test_only_a_helper_column_holds_a_crossed_row():
    model = lpsolve.Model([1], [[1]], 2, 1)
    assert_same(parse(written(model, "lp")), model)
    assert_same(parse(written(model, "mps")), model)
    with pytest.raises(ValueError, match="row 'R0'"):
        written(model, "mps", portable=False)


def test_an_edited_helper_column_stays_a_column():
    text = written(lpsolve.Model([1], [[1]], 1, 2), "lp").replace("= 0", "= 5")
    model = parse(text)
    assert (model.shape, model.row_lower[0], model.col_upper[1]) == ((1, 2), 5, 2)


@pytest.mark.parametrize(
    ("name", "start"), [("a.MPS", b"NAME"), ("a.lp", b"\\"), ("a.lp.gz", b"\x1f"), ("a.mps.xz", b"\xfd")]
)
def test_the_suffix_tells_format_and_compression(tmp_path, name, start):
    lpsolve.write(PLAN, tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)
    assert_same(lpsolve.read(tmp_path / name), PLAN)


def test_an_unknown_suffix_is_refused(tmp_path):
    with pytest.raises(ValueError, match=r"\.mps or \.lp"):
        lpsolve.write(PLAN, tmp_path / "plan.txt")


@pytest.mark.parametrize("mishap", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()])
def test_a_failed_write_leaves_the_old_file_whole(tmp_path, mishap):
    path = tmp_path / "plan.mps"
    path.write_text("old")

    def pieces():
        yield "new" * 10**5
        assert path.read_text() == "old"  # as a kill would leave it
        raise mishap

    with pytest.raises(type(mishap)):
        write_text(path, pieces())
    assert (path.read_text(), os.listdir(tmp_path)) == ("old", ["plan.mps"])


@pytest.mark.skipif(os.name != "posix", reason="needs links and permissions")
def test_links_and_permissions_survive(tmp_path):
    (tmp_path / "real.mps").touch(mode=0o600)
    (tmp_path / "link.mps").symlink_to("real.mps")
    lpsolve.write(PLAN, tmp_path / "link.mps")
    assert_same(lpsolve.read(tmp_path / "real.mps"), PLAN)
    assert stat.S_IMODE((tmp_path / "real.mps").stat().st_mode) == 0o600


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="needs /dev/fd")
def test_a_log_that_is_open_is_added_to_and_not_replaced(tmp_path):
    with open(tmp_path / "log", "wb", buffering=0) as log:
        log.write(b"before ")
        write_text(f"/dev/fd/{log.fileno()}", ["solution"])
        log.write(b" after")
    assert (tmp_path / "log").read_text() == "before solution after"


@pytest.mark.parametrize("make", [tempfile.NamedTemporaryFile, tempfile.SpooledTemporaryFile])
@pytest.mark.parametrize("options", [{"mode": "w+b"}, {"mode": "w+", "encoding": "cp1251"}])
def test_any_open_file_will_do(make, options):
    model = lpsolve.Model([1], [[1]], 0, 0, col_names=["\u0416"])
    with make(**options) as file:
        lpsolve.write(model, file, format="mps")
        file.seek(0)
        assert_same(lpsolve.read(file, encoding=options.get("encoding")), model)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: lpsolve.write("plan.mps", PLAN), "model must be a Model, not str"),
        (lambda: write_basis(lpsolve.solve(PLAN), PLAN, "plan.bas"), "basis must be a Basis, not Result"),
        (lambda: write_solution(PLAN, "plan.json"), "result must be a Result, not Model"),
        (lambda: read_basis("plan.bas", "plan.mps"), "model must be a Model"),
        (lambda: read_solution("plan.json", "plan.mps"), "model must be a Model"),
        (lambda: lpsolve.read("plan.mps", limits=10**6), "limits must be a Limits, not int"),
    ],
)
def test_an_argument_of_the_wrong_kind_is_named(call, cause):
    with pytest.raises(TypeError, match=cause):
        call()
