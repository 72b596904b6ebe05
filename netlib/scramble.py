"""The same linear program in another order and in other units, to show that no answer depends on either."""

from __future__ import annotations

import numpy as np

from lpsolve import Model

DECADES = 3  # factors run from 1e-3 to 1e3
TOLERANCE = 1e-6  # on the objective: the factors are not powers of two, so every coefficient is rounded


def scramble(model: Model, seed: int) -> Model:
    """Shuffle the rows and columns, and multiply each by a factor whose logarithm is uniformly random."""
    rng = np.random.default_rng(seed)
    rows, columns = (rng.permutation(size) for size in model.shape)
    row_factor, col_factor = (10 ** rng.uniform(-DECADES, DECADES, size) for size in model.shape)
    matrix = model.A[rows][:, columns].tocoo()
    matrix.data = matrix.data * row_factor[matrix.row] * col_factor[matrix.col]
    return Model(
        model.c[columns] * col_factor,
        matrix,
        model.row_lower[rows] * row_factor,
        model.row_upper[rows] * row_factor,
        model.col_lower[columns] / col_factor,
        model.col_upper[columns] / col_factor,
        model.sense,
        model.offset,
        name=model.name,
    )
