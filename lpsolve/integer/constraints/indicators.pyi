from basis.sparse.storage import Ints
from lpsolve.integer.domain.handlers import ConstraintHandler

class IndicatorBounds(ConstraintHandler):
    def __init__(self, literals: Ints) -> None: ...
