from collections.abc import Callable

from basis.sparse.storage import Ints

class ModularLU:
    order: int
    rank: int
    prime: int
    def __init__(
        self, prime: int, indptr: Ints, indices: Ints, residues: Ints, preference: Ints, poll: Callable[[], None]
    ) -> None: ...
    def pivots(self) -> tuple[Ints, Ints]: ...
