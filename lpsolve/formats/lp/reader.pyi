from lpsolve.formats.text.source import Source
from lpsolve.model import Model

def parse_lp(source: Source) -> Model: ...
