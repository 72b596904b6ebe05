from collections.abc import Iterable

from lpsolve.integer.core.context import Context
from lpsolve.integer.core.parts import Heuristic

class Schedule:
    heuristics: tuple[Heuristic, ...]
    def __init__(self, context: Context, heuristics: Iterable[Heuristic]) -> None: ...
