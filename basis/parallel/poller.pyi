from collections.abc import Callable

class Poller:
    def __init__(self, function: Callable[[], object] | None = None) -> None: ...
