import bz2
import gzip
import io
import lzma
import random
import tarfile
import tracemalloc
import zipfile

import pytest

import lpsolve
from lpsolve.formats import Limits
from lpsolve.formats.text import source
from tests.helpers.model_files import FIXED, LP, PLAN, assert_same, parse, written

pytestmark = pytest.mark.filterwarnings("error")


def zipped(data, names=("plan.mps", "__MACOSX/._plan.mps", "README.txt")):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name in names:
            archive.writestr(name, data if name == names[0] else "other")
    return stream.getvalue()


def tarred(data):
    stream, member = io.BytesIO(), tarfile.TarInfo("plan")
    member.size = len(data)
    with tarfile.open(fileobj=stream, mode="w:gz") as archive:
        archive.addfile(member, io.BytesIO(data))
    return stream.getvalue()


PACKERS = [gzip.compress, bz2.compress, lzma.compress, zipped, tarred]


@pytest.mark.parametrize("text", [FIXED, LP], ids=["mps", "lp"])
class TestEitherFormat:
    @pytest.mark.parametrize("pack", PACKERS)
    def test_compression_is_known_by_content(self, text, pack, tmp_path):
        (tmp_path / "plan.txt").write_bytes(pack(text.encode()))
        assert_same(lpsolve.read(tmp_path / "plan.txt"), PLAN)

    @pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
    def test_unicode(self, text, encoding):
        assert parse(text.replace("CHAIRS", "A\xc7\xdaCAR").encode(encoding)).col_names[0] == "A\xc7\xdaCAR"

    def test_code_pages(self, text):
        data = text.replace("CHAIRS", "\u0421\u0422\u0423\u041b  ").encode("cp1251")
        assert parse(data, encoding="cp1251").col_names[0] == "\u0421\u0422\u0423\u041b"

    @pytest.mark.parametrize(
        ("name", "encoding", "title"),
        [
            ("caf\xe9", "cp1252", "Windows-1252"),
            ("M\xfcller", "cp1252", "Windows-1252"),
            *((name, "cp932", "Shift-JIS") for name in ("\u69cb\u6210", "\u30bd\u30fc\u30b9")),
        ],
    )
    def test_a_guessed_code_page(self, text, name, encoding, title):
        """A byte of each Japanese name is that of a backslash."""
        with pytest.warns(lpsolve.FormatWarning, match=title):
            model = parse(text.replace("CHAIRS", name).encode(encoding))
        assert_same(model, PLAN._replaced(col_names=(name, "TABLES")))

    def test_a_no_break_space_in_a_code_page(self, text):
        with pytest.warns(lpsolve.FormatWarning, match="guessed"):
            assert_same(parse(text.replace("CHAIRS ", "CHAIRS\xa0").encode("cp1252")), PLAN)

    @pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
    def test_wide_text_of_plain_letters_without_a_mark(self, text, encoding):
        assert_same(parse(text.encode(encoding)), PLAN)

    @pytest.mark.parametrize("end", ["\r\n", "\r", " \t\n", "\r\r\n"])
    def test_line_ends(self, text, end):
        assert_same(parse(text.replace("\n", end) + "\x1a\0\0"), PLAN)

    def test_no_break_spaces(self, text):
        assert_same(parse(text.replace(" ", "\xa0")), PLAN)

    def test_limits_are_exact(self, text):
        enough = {"size": len(text), "line_length": max(map(len, text.splitlines())), "entries": 8 + (text is FIXED)}
        assert_same(parse(text, limits=Limits(**enough)), PLAN)
        for name, value in enough.items():
            with pytest.raises(lpsolve.FormatError, match=f"--max-{name.replace('_', '-')}"):
                parse(text, limits=Limits(**{name: value - 1}))


@pytest.mark.parametrize("title", ["", "plan", "a.b-c_1.2", "X"])
@pytest.mark.parametrize("name", ["\xe9t\xe9", "a\xe7\xe3o", "\u0394x", "\u20ac", "m\xb2", "\u7533\u8acb"])
def test_our_own_utf8_is_not_taken_for_a_code_page(title, name):
    model = lpsolve.Model([1, 2], [[1, 1]], 1, 1, name=title, row_names=[name], col_names=[name, f"{name}(1,2)"])
    model = model._replaced(objective_name=f"{name}0" if title else "")
    for padding in ("", "\n"):  # only an even number of bytes can pass for UTF-16
        assert_same(parse(written(model, "mps") + padding), model)


@pytest.mark.parametrize("name", ["\u8868", "\u4e88\u7b97"])
def test_shift_jis_that_is_windows_1252_too_is_refused_until_it_is_named(name):
    data = LP.replace("CHAIRS", name).encode("cp932")
    with pytest.raises(lpsolve.FormatError, match=r"a backslash .* --encoding"):
        parse(data)
    assert_same(parse(data, encoding="cp932"), PLAN._replaced(col_names=(name, "TABLES")))


def test_a_backslash_that_may_be_half_a_letter_is_refused():
    data = LP.replace("CHAIRS", "\u6210\u529f").replace("TABLES", "\u9435").encode("big5") + b"\\ \xe9 "
    with pytest.raises(lpsolve.FormatError, match=r"line 2: a backslash .* --encoding"):
        parse(data)
    assert_same(parse(data[:-4], encoding="big5"), PLAN, names=False)


@pytest.mark.parametrize("pack", PACKERS)
def test_damaged_packing(pack):
    data = pack(FIXED.encode())
    with pytest.raises(lpsolve.FormatError, match="damaged or cut short"):
        parse(data[: len(data) // 2])


@pytest.mark.parametrize(("filler", "limit"), [(b"\n", "size"), (b"x", "line_length")])
def test_a_bomb_is_not_unpacked_past_a_limit(filler, limit):
    bomb = gzip.compress(filler * 2**20) * 8 + b"damage that is never reached"
    with pytest.raises(lpsolve.FormatError, match=f"Limits.{limit}"):
        parse(bomb, limits=Limits(**{limit: 2**21}))


@pytest.mark.parametrize("pack", PACKERS[:4])
def test_a_file_past_the_size_limit_is_never_held(pack, monkeypatch):
    monkeypatch.setattr(source, "SAMPLED", 2**16)
    monkeypatch.setattr(source, "CHUNK", 2**16)
    limit, part = 2**24, b"* a comment\n" * 2**17
    bomb = zipped(part * 12) if pack is zipped else pack(part) * 12
    tracemalloc.start()
    try:
        with pytest.raises(lpsolve.FormatError, match="--max-size"):
            parse(bomb, limits=Limits(size=limit))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < limit / 2 + 2**24 * (pack is lzma.compress)  # xz has a dictionary of 8 MiB for each pass


def test_a_file_that_only_starts_like_a_bomb_is_read(monkeypatch):
    monkeypatch.setattr(source, "SAMPLED", 1)
    noise = b"* " + random.Random(0).randbytes(2**17).hex().encode() + b"\n"
    text = b"*\n" * 2**20 + noise + FIXED.encode()
    assert_same(parse(gzip.compress(text), limits=Limits(size=len(text))), PLAN)


def test_too_little_memory_is_told_from_too_large_a_file(monkeypatch):
    def fail(self, stream, watch=None):
        if watch:
            raise MemoryError
        return stream.read()

    monkeypatch.setattr(source.Source, "_read_stream", fail)
    with pytest.raises(lpsolve.FormatError, match="--max-size"):
        parse(gzip.compress(b"\n" * 1000), limits=Limits(size=999))
    with pytest.raises(MemoryError, match="unpacks to 1000 bytes"):
        parse(gzip.compress(b"\n" * 1000))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \n", "empty"),
        (b"ROWS\n N \x81 X", "not valid Unicode"),
        (b"ROWS\n\0 N X", "line 2: a NUL"),
        (b"\x28\xb5\x2f\xfd....", "zstd"),
        (zipped(b"", ("a.mps", "b.lp")), "2 files, 'a.mps', 'b.lp'"),
        (gzip.compress(gzip.compress(tarred(b"x"))), "packed more than"),
        (FIXED.encode("utf-16")[:-1], "a NUL byte"),
        (FIXED.replace("MIX      ", "\x1b[2J     ").encode(), r"'\\x1b\[2J'"),
    ],
    ids=range(9),
)
def test_refusals(data, cause):
    with pytest.raises(lpsolve.FormatError, match=cause):
        parse(data)


@pytest.mark.parametrize("option", [{"format": "xml"}, {"sense": "up"}, {"encoding": "klingon"}])
def test_bad_options_are_named(option):
    with pytest.raises(ValueError, match=next(iter(option))):
        parse(FIXED, **option)
