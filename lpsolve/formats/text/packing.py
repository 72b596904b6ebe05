"""Tell a compressed file or an archive by its content, and open the file inside it."""

from __future__ import annotations

import re
from typing import IO, Any

from lpsolve.formats.text.errors import quoted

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


class Unusable(Exception):
    """A compressed file or an archive is sound, but has no single file that can be read."""


def packing_of(data: bytes | bytearray) -> str | None:
    """Name the compression or archive format that the data begin with, or return None for plain text."""
    head = bytes(data[:512])
    if head.isascii() and b"\0" not in head and not head.startswith(b"BZh"):
        return None
    return next((name for name, mark in PACKINGS.items() if re.match(mark, head)), None)


def open_packed(packing: str, packed: IO[bytes]) -> Any:
    """Open a binary stream of the unpacked content. Each library is imported only when a file needs it."""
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
        return archive.open(_only_member([item.filename for item in archive.infolist() if not item.is_dir()]))
    if packing == "tar":
        import tarfile

        tape = tarfile.TarFile(fileobj=packed)
        return tape.extractfile(_only_member([item.name for item in tape if item.isfile()]))
    raise Unusable(f"{packing} compression is not supported; unpack the file first")


def _only_member(names: list[str]) -> str:
    """Choose an archive's one file, or its one model. Hidden files, such as those that macOS adds, do not count."""
    visible = [name for name in names if not name.rpartition("/")[2].startswith(".")]
    models = [name for name in visible if re.search(r"(?i)\.(mps|lp)(\.\w+)?$", name)] or visible
    if len(models) != 1:
        listed = "".join(f", {quoted(name)}" for name in models[:5])
        raise Unusable(f"the archive holds {len(models)} files{listed}; it must hold one model")
    return models[0]
