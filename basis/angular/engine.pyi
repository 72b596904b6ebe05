from basis.sparse.storage import Ints
from basis.update.engine import Engine

class BupEngine(Engine):
    def __init__(self, row_blocks: Ints, spare: Engine, threads: int = 1) -> None: ...
