"""The LU engines by the names of their updates."""

from basis.update.bartels_golub import BartelsGolub
from basis.update.engine import Engine
from basis.update.saunders import Saunders


def make_engine(order: int, ordering: str = "auto", update: str = "auto") -> Engine:
    """An engine for bases of this order, with nothing factored yet."""
    if update in ("auto", "bartels-golub"):
        return BartelsGolub(order, ordering)
    if update == "saunders":
        return Saunders(order, ordering)
    raise ValueError(f"update must be auto, bartels-golub or saunders, not {update!r}")
