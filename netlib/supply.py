"""The models of a run that names no folder: downloaded into the cache, or generated."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from pathlib import Path

from netlib.cache import cache_folder, cached_case
from netlib.cases import Case, Reference, select
from netlib.download import NEEDS_POOCH, DownloadError, check_mirror, fill
from netlib.generate import generated_references
from netlib.sources import Source, sources

DEFAULT_SET = "netlib"
DEFAULT_INTEGER_SET = "everyday"


def choose_linear(names: Sequence[str]) -> tuple[list[Source], list[Reference]]:
    """Return the linear models to download, and those to generate."""
    published, generated = sources(), generated_references(integer=False)
    where = f"to download: the sets are {_sets(published)}; {_sets(generated)} is generated; for others see --data"
    known: list[Source | Reference] = [*published, *generated]
    wanted = select(known, names or [DEFAULT_SET], where)
    return [each for each in published if each in wanted], [each for each in generated if each in wanted]


def choose_integer(names: Sequence[str]) -> list[Reference]:
    where = f"in {DEFAULT_INTEGER_SET}, and the other integer sets need --data"
    return select(generated_references(integer=True), names or [DEFAULT_INTEGER_SET], where)


def downloaded_cases(wanted: Sequence[Source], cache: Path | None, mirror: str | None) -> list[Case]:
    if not wanted:
        return []
    if mirror is not None:
        check_mirror(mirror)
    try:
        cache = cache_folder(cache)
    except ModuleNotFoundError:  # platformdirs comes with pooch
        raise DownloadError(NEEDS_POOCH) from None
    fill(cache, wanted, mirror)
    print(f"the models are in {cache}", file=sys.stderr)
    return [cached_case(source, cache) for source in wanted]


def _sets(models: Sequence[Source | Reference]) -> str:
    return ", ".join(dict.fromkeys(model.group for model in models))
