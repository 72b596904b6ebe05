from typing import Literal

from lpsolve.formats.text.source import Source
from lpsolve.model import Model

def parse_mps(source: Source, layout: Literal["fixed", "free", "probably free"]) -> Model: ...
