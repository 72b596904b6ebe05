from basis.sparse.storage import Csc
from basis.symmetric.forms import Poll

class ConjugateGradients:
    steps: int
    def __init__(self, csc: Csc, split: int, keeps_first: bool, poll: Poll) -> None: ...
