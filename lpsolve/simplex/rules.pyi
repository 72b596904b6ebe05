from collections.abc import Iterable

from lpsolve.model import Model
from lpsolve.simplex.simplex import Simplex

RULES: dict[str, int]

def simplex_without(model: Model, rules: Iterable[str], seed: int = ...) -> Simplex: ...
