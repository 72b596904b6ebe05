import numpy as np
from numpy.typing import NDArray

from lpsolve.integer.core.context import Context

def merge_cliques(c: Context) -> tuple[list[list[int]], NDArray[np.bool_]]: ...
