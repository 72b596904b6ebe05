"""Read a model from a file in any supported format."""

from __future__ import annotations

from typing import Literal

from lpsolve.formats.errors import FormatError
from lpsolve.formats.mps_reader import parse_mps
from lpsolve.formats.source import FileLike, Source
from lpsolve.model import Model


def read(file: FileLike, *, relax: bool = False, sense: Literal["min", "max"] | None = None) -> Model:
    """Read a model from an MPS file."""
    source = Source(file)
    try:
        model = parse_mps(source, relax, False)
    except FormatError as as_free:
        try:
            model = parse_mps(source, relax, True)
        except FormatError:
            raise as_free from None
    source.warn()
    return model._replaced(sense=sense or model.sense)
