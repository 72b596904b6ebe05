from basis.sparse.storage import Csc
from basis.symmetric.forms import Poll
from lpsolve.interior.kkt.linear_solver import LinearSolver

class ConjugateGradients(LinearSolver):
    def __init__(self, csc: Csc, columns: int, keeps_columns: bool, most_steps: int, poll: Poll) -> None: ...
