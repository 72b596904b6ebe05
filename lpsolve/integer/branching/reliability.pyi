from lpsolve.integer.core.context import Context
from lpsolve.integer.core.parts import BranchingRule

class Reliability(BranchingRule):
    def __init__(self, context: Context, reliability: float) -> None: ...
