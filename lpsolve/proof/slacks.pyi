import numpy as np
from numpy.typing import NDArray

from basis.sparse.storage import Floats
from lpsolve.model import Model

def row_slacks(model: Model, x: Floats) -> tuple[Floats, NDArray[np.bool_]]: ...
