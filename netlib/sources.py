"""Where each public model is published, and the checksum of its file."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from netlib.cases import read_table

TABLE = Path(__file__).with_name("sources.tsv")
GITHUB = "https://raw.githubusercontent.com"


@dataclass(frozen=True)
class Source:
    """A line of sources.tsv."""

    group: str
    name: str
    repository: str
    commit: str
    paths: tuple[str, ...]
    size: int
    sha256: str

    @property
    def label(self) -> str:
        return f"{self.group}/{self.name}"

    @property
    def file(self) -> str:
        """Return the model's place in a cache, which keeps the published bytes so that their checksum holds."""
        return f"{self.label}.mps{self.paths[0].rpartition('.mps')[2]}"

    def urls(self, mirror: str | None) -> list[str]:
        """Return the addresses to try in turn. A mirror is laid out as GitHub is, or as a cache is."""
        published = [f"{self.repository}/{self.commit}/{path}" for path in self.paths]
        if mirror is None:
            return [f"{GITHUB}/{path}" for path in published]
        return [f"{mirror.rstrip('/')}/{path}" for path in (*published, self.file)]


def sources() -> list[Source]:
    return sorted(map(_source, read_table(TABLE)), key=lambda source: (source.group, source.name))


def _source(row: dict[str, str]) -> Source:
    group, name = row["model"].split("/")
    paths = tuple(row["paths"].split())
    return Source(group, name, row["repository"], row["commit"], paths, int(row["bytes"]), row["sha256"])
