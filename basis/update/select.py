"""The LU engines by the names of their updates."""

from basis.update.bartels_golub import BartelsGolub
from basis.update.engine import Engine
from basis.update.saunders import Saunders

# The bound on the multipliers for `auto`: the tightest that costs the simplex under 2%. An interchange costs a pass
# over the slots, and one over U if the solves are dense.
SIMPLEX_MULTIPLIER_BOUND = 1e4


def make_engine(
    order: int, ordering: str = "auto", update: str = "auto", auto_bound: float = SIMPLEX_MULTIPLIER_BOUND
) -> Engine:
    """Make an engine for bases of this order, with nothing factored yet."""
    if update == "auto":
        return BartelsGolub(order, ordering, auto_bound)
    if update == "bartels-golub":
        return BartelsGolub(order, ordering)
    if update == "saunders":
        return Saunders(order, ordering)
    raise ValueError(f"update must be auto, bartels-golub or saunders, not {update!r}")
