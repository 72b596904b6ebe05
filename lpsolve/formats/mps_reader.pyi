from lpsolve.formats.source import Source
from lpsolve.model import Model

def parse_mps(source: Source, relax: bool, fixed: bool) -> Model: ...
