from basis.update.engine import Engine

class Saunders(Engine):
    spikes: int
    largest_nucleus: int
    def __init__(self, order: int, ordering: str = ...) -> None: ...
