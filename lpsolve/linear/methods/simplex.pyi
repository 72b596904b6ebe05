from lpsolve.linear.run import Run
from lpsolve.model import Model
from lpsolve.proof.verdict import Answer
from lpsolve.result import Status
from lpsolve.simplex.simplex import Simplex

class SimplexMethod:
    run: Run
    simplex: Simplex
    first_method: str
    tolerance: float
    first_iteration: int
    first_work: float
    iterations: int
    uncharged_iterations: int
    work: float
    def __init__(self, model: Model, run: Run, simplex: Simplex, method: str, tolerance: float, limit: int) -> None: ...
    def advance(self, work: float) -> Status | None: ...
    def charge(self, run: Run) -> None: ...
    def conclude(self, status: Status) -> Answer: ...
