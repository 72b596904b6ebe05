"""The folder of downloaded models. Nothing here writes to it or uses the network."""

from __future__ import annotations

import hashlib
import os
from pathlib import Path

from netlib.cases import Case, references
from netlib.sources import Source


def cache_folder(named: Path | None = None) -> Path:
    """Return the folder named, or else LPSOLVE_CACHE, or else the user's cache, which platformdirs finds."""
    if chosen := named or os.environ.get("LPSOLVE_CACHE"):
        return Path(chosen).expanduser()
    import platformdirs

    return platformdirs.user_cache_path("lpsolve", appauthor=False) / "models"


def is_intact(source: Source, cache: Path) -> bool:
    try:
        return hashlib.sha256((cache / source.file).read_bytes()).hexdigest() == source.sha256
    except OSError:
        return False


def cached_case(source: Source, cache: Path) -> Case:
    reference = next(each for each in references() if (each.group, each.name) == (source.group, source.name))
    return Case(source.group, source.name, cache / source.file, reference)
