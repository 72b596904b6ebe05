"""Find the files of models, compressed or not, and hand them to a peer that cannot unpack them."""

from __future__ import annotations

import bz2
import gzip
import lzma
import re
import shutil
import tempfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

SUFFIX = re.compile(r"\.mps(\.gz|\.bz2|\.xz)?$", re.IGNORECASE)
OPENERS: dict[str, Callable[[Path, str], Any]] = {".gz": gzip.open, ".bz2": bz2.open, ".xz": lzma.open}


def find_models(folder: Path, names: Sequence[str] = ()) -> dict[str, Path]:
    """Find the MPS files of these names at any depth of a folder, or all of them if no names are given.

    If the folder has a `netlib/`, as the suite's cache has, then "all" means those, and they go before their namesakes.
    """
    netlib = _by_name(folder / "netlib")
    found = _by_name(folder) | netlib
    if not found:
        raise SystemExit(f"there are no .mps files in {folder}, compressed or not")
    if missing := sorted({name for name in names if name.lower() not in found}):
        raise SystemExit(f"{folder} lacks {', '.join(missing)}")
    return {name: found[name.lower()] for name in names} or netlib or found


def _by_name(folder: Path) -> dict[str, Path]:
    paths = (path for path in sorted(folder.rglob("*")) if SUFFIX.search(path.name) and path.is_file())
    return {SUFFIX.sub("", path.name).lower(): path for path in paths}


@contextmanager
def plain_file(path: Path) -> Iterator[Path]:
    """Yield the file itself or, if it is compressed, a temporary copy that is not."""
    opener = OPENERS.get(path.suffix.lower())
    if opener is None:
        yield path
        return
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder, path.stem)
        try:
            with opener(path, "rb") as source, plain.open("wb") as copy:
                shutil.copyfileobj(source, copy)
        except (OSError, EOFError, lzma.LZMAError, zlib.error) as error:
            raise SystemExit(f"cannot unpack {path}: {error}") from None
        yield plain
