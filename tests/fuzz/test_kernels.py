"""Random models through every combination of method, ordering, update and presolve: all must prove one answer."""

import itertools
from dataclasses import fields

import numpy as np
import pytest

import lpsolve
from lpsolve.options import Options
from tests.helpers.fuzzing import seeds

CHOICES = {option.name: option.metadata.get("choices") for option in fields(Options)}
COMBINATIONS = [
    {"method": method, "ordering": ordering, "update": update, "presolve": presolve}
    for method, ordering, update, presolve in itertools.product(
        CHOICES["method"], CHOICES["ordering"], CHOICES["update"], [True, False]
    )
]


def random_matrix(random):
    """Empty to dense, of any shape, sometimes block-angular, and with copies of rows and columns."""
    rows, columns = random.integers(0, random.choice([4, 12, 40, 120]), 2)
    pattern = random.random((rows, columns)) < random.choice([2 / (rows + 1), 0.15, 1.0])
    if random.random() < 0.4:
        row_block, column_block = random.integers(0, 5, (rows, 1)), random.integers(0, 5, columns)
        pattern &= (row_block == column_block) | (row_block == 0 if random.random() < 0.5 else column_block == 0)
    matrix = pattern * random.choice([-3.0, -1.0, 0.5, 1.0, 1.0, 7.0], (rows, columns))
    if matrix.size and random.random() < 0.4:
        matrix[:, -1] = -matrix[:, 0]
        matrix[-1] = 2 * matrix[0]
    return matrix


def bounds_around(values, random):
    widths = random.choice([0, 0, 1, 5, np.inf, np.inf], (2, len(values)))
    return values - widths[0], values + widths[1]


def random_model(random):
    """Small dyadic data make many ties, and leave no doubt of the status. Most models are feasible and bounded."""
    matrix = random_matrix(random)
    rows, columns = matrix.shape
    x = random.integers(-2, 3, columns)
    row_lower, row_upper = bounds_around(matrix @ x + (random.random() < 0.25) * random.integers(-9, 9, rows), random)
    col_lower, col_upper = bounds_around(x, random)

    def multipliers(lower, upper):
        values = random.integers(-2, 3, len(lower))
        return values * np.isfinite(np.where(values > 0, lower, upper))

    c = matrix.T @ multipliers(row_lower, row_upper) + multipliers(col_lower, col_upper)
    c = c + (random.random() < 0.3) * random.integers(-2, 3, columns)
    sign = random.choice([1, -1])
    return lpsolve.Model(sign * c, matrix, row_lower, row_upper, col_lower, col_upper, "min" if sign > 0 else "max")


def solve(model, options):
    """None if `bup` is refused, as it may be for a model without its structure."""
    try:
        return lpsolve.solve(model, **options)
    except ValueError as error:
        if options["update"] == "bup" and "bup" in str(error):
            return None
        raise


@pytest.mark.parametrize("seed", seeds(16))
def test_every_combination_proves_the_same_answer(seed):
    random = np.random.default_rng(seed)
    model = random_model(random)
    expected = lpsolve.solve(model)
    assert expected.status in ("optimal", "infeasible", "unbounded")
    for combination in COMBINATIONS:
        options = combination | {name: str(random.choice(CHOICES[name])) for name in ("scaling", "pricing")}
        if not options["presolve"] and random.random() < 0.3:  # any set of columns, singular or not
            statuses = random.choice([0, 2], sum(model.shape))
            statuses[random.permutation(len(statuses))[: model.shape[0]]] = 1
            options["start"] = lpsolve.Basis(statuses[: model.shape[1]], statuses[model.shape[1] :])
        if result := solve(model, options):
            assert result.status == expected.status, options
            assert result.objective == pytest.approx(expected.objective, rel=1e-7, abs=1e-7, nan_ok=True), options


@pytest.mark.parametrize("seed", seeds(16))
def test_wild_scales_end_in_some_status_within_the_limit(seed):
    random = np.random.default_rng(seed)
    model = random_model(random)
    matrix = model.A.toarray() * 10.0 ** random.choice([0, 0, 0, -300, -12, 12, 150], model.shape)
    wild = lpsolve.Model(model.c, matrix, model.row_lower, model.row_upper, model.col_lower, model.col_upper)
    simplex = [options for options in COMBINATIONS if options["method"] != "interior"]
    chosen = [simplex[k] for k in random.permutation(len(simplex))[:12]]
    for options in [*chosen, {"method": "interior", "update": "auto", "presolve": seed % 2 == 0}]:
        if result := solve(wild, options | {"iteration_limit": 500}):
            assert result.iterations <= 500, options
            assert result.status != "optimal" or np.isfinite(result.x).all(), options
