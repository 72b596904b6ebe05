"""The one place where input is read: any file, compressed or not and in any encoding, becomes UTF-8 text."""

from __future__ import annotations

import codecs
import io
import os
import re
import stat
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from typing import IO, Any, TypeAlias

from basis.sparse.storage import MAX_INDEX
from lpsolve.formats.buffer import unfilled
from lpsolve.formats.errors import FormatError, FormatWarning, located, quoted, require

FileLike: TypeAlias = str | os.PathLike[str] | IO[bytes] | IO[str]
Data: TypeAlias = bytes | bytearray  # both end in a hidden NUL, at which the compiled readers stop

CHUNK = 1 << 20  # a compressed file is unpacked this much at a time, so that a limit stops it early
MOST_LAYERS = 3  # a gzip in a tar in a gzip is the deepest packing in use; an archive can hold itself
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
PACKINGS = {
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh[1-9](1AY&SY|\x17rE8P)",
    "xz": rb"\xfd7zXZ\x00|\x5d\x00\x00",
    "zip": rb"PK(\x03\x04|\x05\x06)",
    "tar": rb"(?s).{257}ustar(\x0000|  \x00)",
    "zstd": rb"\x28\xb5\x2f\xfd",
    "7z": rb"7z\xbc\xaf\x27\x1c",
    "compress": rb"\x1f\x9d",
    "rar": rb"Rar!\x1a\x07",
}


@dataclass(frozen=True)
class Limits:
    """The most that a reader takes. Below these limits, time and memory are linear in the size of the text.

    Examples
    --------
    >>> Limits(size=10**6).size
    1000000
    """

    size: int = field(default=1 << 32, metadata={"help": "bytes of text, after decompression"})
    line_length: int = field(default=1 << 26, metadata={"help": "bytes in one line"})
    entries: int = field(default=MAX_INDEX, metadata={"help": "rows, columns and coefficients together"})

    def __post_init__(self) -> None:
        for limit in fields(self):
            value = getattr(self, limit.name)
            if not isinstance(value, int) or value < 1:
                raise ValueError(f"the limit on {limit.name} must be a positive integer, not {value!r}")
        if self.entries > MAX_INDEX:
            raise ValueError(f"the limit on entries cannot exceed {MAX_INDEX}: indices have 32 bits")

    def exceeded(self, name: str) -> str:
        meaning = next(limit.metadata["help"] for limit in fields(self) if limit.name == name)
        flag = name.replace("_", "-")
        return f"more than {getattr(self, name)} {meaning}; the limit is set by --max-{flag}, or Limits({name}=...)"


class Source:
    """A file's text, as UTF-8 without NULs in `data`, and the assumptions made in reading it, in `notes`.

    `heading` is the comments that open the text, with LF for CR, and `body` is the position after them.
    """

    def __init__(self, file: FileLike, limits: Limits | None = None, encoding: str | None = None) -> None:
        self.limits = Limits() if limits is None else limits
        require(self.limits, Limits, "limits")
        self.notes: dict[str, str] = {}
        if isinstance(file, str | os.PathLike):
            self.name = os.fsdecode(file)
            with open(file, "rb") as stream:
                data = self._read_file(stream)
        elif hasattr(file, "read"):
            name = getattr(file, "name", None)
            self.name = name if isinstance(name, str) else "<stream>"
            data = self._read_stream(file)
            encoding = "utf-8" if isinstance(file.read(0), str) else encoding
        else:
            raise TypeError(f"expected a path or an open file, not {type(file).__name__}")
        self.data = self._decode(self._unpack(data), encoding)
        self._check_text()
        comments = re.match(rb"(?:[*\\][^\r\n]*+|[ \t\r\n]++)*+", self.data)
        self.body = comments.end() if comments else 0
        self.heading = self.data[: self.body].replace(b"\r", b"\n").decode()

    def error(self, cause: str, line: int | None = None) -> FormatError:
        return FormatError(cause, self.name, line)

    def note(self, kind: str, message: str, line: int | None = None) -> None:
        """Remember the first assumption of each kind."""
        self.notes.setdefault(kind, located(message, self.name, line))

    def warn(self) -> None:
        """Tell the caller of a public reader what was assumed."""
        for message in self.notes.values():
            warnings.warn(message, FormatWarning, stacklevel=3)

    @property
    def first_comment(self) -> str:
        return self.heading.lstrip().partition("\n")[0].rstrip()

    def lines(self) -> Iterator[tuple[int, str]]:
        return enumerate((line.decode() for line in self.data.splitlines()), start=1)

    def _read_file(self, stream: io.BufferedReader) -> Data:
        status = os.fstat(stream.fileno())
        if not stat.S_ISREG(status.st_mode):
            return self._read_stream(stream)
        if status.st_size > self.limits.size:
            raise self.error(self.limits.exceeded("size"))
        data = unfilled(status.st_size)
        del data[stream.readinto(data) :]
        return data or self._read_stream(stream)  # a virtual file may claim to be empty

    def _read_stream(self, stream: Any) -> Data:
        data = bytearray()
        unbroken = 0
        while chunk := stream.read(CHUNK):
            chunk = chunk.encode(errors="replace") if isinstance(chunk, str) else chunk
            data += chunk
            if len(data) > self.limits.size:
                raise self.error(self.limits.exceeded("size"))
            unbroken = 0 if b"\n" in chunk or b"\r" in chunk else unbroken + len(chunk)
            if unbroken > self.limits.line_length and not _packing(data):
                raise self.error(self.limits.exceeded("line_length"), line_at(data, len(data)))
        return data

    def _unpack(self, data: Data) -> Data:
        layers = 0
        while packing := _packing(data):
            layers += 1
            if layers > MOST_LAYERS:
                raise self.error(f"the file is packed more than {MOST_LAYERS} times over")
            try:
                with self._open_packed(packing, io.BytesIO(data)) as stream:
                    data = self._read_stream(stream)
            except (FormatError, MemoryError):
                raise
            except Exception as error:  # each library has errors of its own, and not all are documented
                raise self.error(f"the {packing} data is damaged or cut short ({error})") from None
        return data

    def _open_packed(self, packing: str, packed: IO[bytes]) -> Any:
        if packing == "gzip":
            import gzip

            return gzip.open(packed)
        if packing == "bzip2":
            import bz2

            return bz2.open(packed)
        if packing == "xz":
            import lzma

            return lzma.open(packed)
        if packing == "zip":
            import zipfile

            archive = zipfile.ZipFile(packed)
            return archive.open(self._only_member([item.filename for item in archive.infolist() if not item.is_dir()]))
        if packing == "tar":
            import tarfile

            tape = tarfile.TarFile(fileobj=packed)
            return tape.extractfile(self._only_member([item.name for item in tape if item.isfile()]))
        raise self.error(f"{packing} compression is not supported; unpack the file first")

    def _only_member(self, names: list[str]) -> str:
        """The one file of an archive, or its one model. macOS adds hidden files of its own."""
        visible = [name for name in names if not name.rpartition("/")[2].startswith(".")]
        models = [name for name in visible if re.search(r"(?i)\.(mps|lp)(\.\w+)?$", name)] or visible
        if len(models) != 1:
            listed = "".join(f", {quoted(name)}" for name in models[:5])
            raise self.error(f"the archive holds {len(models)} files{listed}; it must hold one model")
        return models[0]

    def _decode(self, data: Data, encoding: str | None) -> Data:
        encoding = encoding or _wide_encoding(data)
        if encoding is None and data.isascii():
            return data
        try:
            text = data.decode(encoding or "utf-8")
        except LookupError:
            raise ValueError(f"unknown encoding {encoding!r}") from None
        except UnicodeDecodeError as error:
            if encoding:
                raise self.error(f"the text is not valid {encoding}: {error.reason} at byte {error.start}") from None
            message = "the text is not UTF-8, and was read as Windows-1252; --encoding names another code page"
            self.note("encoding", message, line_at(data, error.start))
            text = codecs.charmap_decode(data.removeprefix(codecs.BOM_UTF8), "strict", _windows_1252())[0]
        # Word processors and web pages put no-break spaces for blanks.
        return text.lstrip("\ufeff").replace("\xa0", " ").encode(errors="replace")

    def _check_text(self) -> None:
        if b"\0" in self.data:
            self.data = self.data.rstrip(b"\0")  # padding to a whole block
            if (position := self.data.find(b"\0")) >= 0:
                raise self.error("a NUL byte: this is not a text file", line_at(self.data, position))
        if not self.data or self.data.isspace():
            raise self.error("the file is empty")
        start, longest = 0, self.limits.line_length
        while start + longest < len(self.data):
            stop = start + longest + 1
            end = self.data.rfind(b"\n", start, stop)
            end = max(end, self.data.rfind(b"\r", max(start, end), stop))
            if end < 0:
                raise self.error(self.limits.exceeded("line_length"), line_at(self.data, start))
            start = end + 1


def line_at(data: Data, position: int) -> int:
    """The number of the line that holds a byte."""
    return 1 + data.count(b"\n", 0, position) + data.count(b"\r", 0, position) - data.count(b"\r\n", 0, position)


def _packing(data: Data) -> str | None:
    head = bytes(data[:512])
    if head.isascii() and b"\0" not in head and not head.startswith(b"BZh"):
        return None
    return next((name for name, mark in PACKINGS.items() if re.match(mark, head)), None)


def _wide_encoding(data: Data) -> str | None:
    """UTF-16 and UTF-32 show by their mark, or by where the first letters have their zero bytes."""
    for mark, encoding in BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    zeros = "".join("x" if byte else "0" for byte in data[:4])
    return {"x0x0": "utf-16-le", "0x0x": "utf-16-be", "x000": "utf-32-le", "000x": "utf-32-be"}.get(zeros)


def _windows_1252() -> Any:
    """The code page, its five gaps filled from Latin-1 so that distinct names stay distinct."""
    return "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))
