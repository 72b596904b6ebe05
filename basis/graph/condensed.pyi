from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from basis.sparse.storage import Csc

def condensed_graph(csc: Csc, is_leaf: NDArray[np.bool_], poll: Callable[[], object] | None = None) -> Csc: ...
