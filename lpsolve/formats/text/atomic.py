"""The one place where output is written: a file is replaced whole, or not at all."""

from __future__ import annotations

import contextlib
import errno
import os
import re
import stat
from collections.abc import Iterable, Iterator
from pathlib import PurePath
from typing import IO, Any

from lpsolve.formats.text.source import FileLike

COMPRESSORS = (".gz", ".bz2", ".xz")
STANDARD_STREAMS = {"/dev/stdout": 1, "/dev/stderr": 2}


def suffix_of(file: FileLike) -> str:
    """Return the lower-case suffix that tells a format, as ".mps" in "PLAN.MPS.gz". An open file has none."""
    if not isinstance(file, str | os.PathLike):
        return ""
    path = PurePath(os.fsdecode(file).lower())
    return PurePath(path.stem).suffix if path.suffix in COMPRESSORS else path.suffix


def write_text(file: FileLike, pieces: Iterable[str]) -> None:
    """Write to an open file, or atomically to a path, in UTF-8 and compressed if the path's suffix asks for it."""
    if isinstance(file, str | os.PathLike):
        with replacing(file) as raw, _compressing(raw, PurePath(file).suffix.lower()) as stream:
            stream.writelines(piece.encode() for piece in pieces)
    elif hasattr(file, "write"):
        _write_open(file, pieces)
    else:
        raise TypeError(f"expected a path or an open file, not {type(file).__name__}")


def _write_open(file: IO[Any], pieces: Iterable[str]) -> None:
    """Write to an open file. Only a trial tells text from binary, since many open files are of no class in io."""
    try:
        file.write("")
    except TypeError:
        file.writelines(piece.encode() for piece in pieces)
    else:
        file.writelines(pieces)


def check_writable(path: str | os.PathLike[str]) -> None:
    """Raise now the OSError that writing would raise after a long solve."""
    folder = os.path.dirname(os.path.realpath(path))
    if os.path.isdir(path):
        code = errno.EISDIR
    elif _is_stream(path):
        return
    elif not os.path.isdir(folder):
        code = errno.ENOENT
    elif not os.access(folder, os.W_OK) or (os.path.exists(path) and not os.access(path, os.W_OK)):
        code = errno.EACCES
    else:
        return
    raise OSError(code, os.strerror(code), os.fspath(path))


@contextlib.contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[IO[bytes]]:
    """Open a new file that takes the place of `path`, with its permissions, once it is complete and on the disk."""
    check_writable(path)
    if _is_stream(path):
        descriptor = _descriptor(path)
        with open(path if descriptor is None else os.dup(descriptor), "wb") as stream:
            yield stream
        return
    target = os.path.realpath(path)  # a symbolic link stays one
    draft = os.path.join(os.path.dirname(target), f".lpsolve-{os.urandom(8).hex()}.tmp")
    try:
        with open(draft, "xb") as stream:
            if os.path.exists(target):
                os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        os.replace(draft, target)
    except OSError as error:
        error.filename = os.fspath(path)
        raise
    finally:
        with contextlib.suppress(OSError):
            os.unlink(draft)


def _is_stream(path: str | os.PathLike[str]) -> bool:
    """Tell whether a path must be written in place: a pipe, a device, or the log that is open as /dev/stdout."""
    return os.path.exists(path) and (not os.path.isfile(path) or _descriptor(path) is not None)


def _descriptor(path: str | os.PathLike[str]) -> int | None:
    """Return the number of the open file that a path such as /dev/stdout stands for, or None."""
    name = os.path.abspath(os.fsdecode(path))
    numbered = re.fullmatch(r"/(?:dev|proc/self)/fd/([0-9]+)", name)
    return int(numbered[1]) if numbered else STANDARD_STREAMS.get(name)


def _compressing(raw: IO[bytes], suffix: str) -> Any:
    if suffix == ".gz":
        import gzip

        return gzip.GzipFile("", "wb", compresslevel=6, fileobj=raw, mtime=0)  # equal models give equal files
    if suffix == ".bz2":
        import bz2

        return bz2.open(raw, "wb")
    if suffix == ".xz":
        import lzma

        return lzma.open(raw, "wb")
    return contextlib.nullcontext(raw)
