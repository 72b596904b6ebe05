from fractions import Fraction

import numpy as np
import pytest

from basis.sparse.storage import as_csc
from lpsolve.model import Model
from lpsolve.options import Options
from lpsolve.proof.double_double.arithmetic import decimal_pairs, subtract_product
from lpsolve.proof.double_double.pivoting import DoubleDoublePivoting
from lpsolve.proof.double_double.program import DoubleDoubleProgram
from lpsolve.proof.double_double.vertex import DoubleDoubleVertex
from lpsolve.proof.pivoting import Certificate
from tests.helpers.programs import highs_answer, random_model


def fractions(pairs):
    return np.array([Fraction(head) + Fraction(tail) for head, tail in pairs.T.tolist()])


def test_short_decimals_are_recovered_to_thirty_digits():
    rng = np.random.default_rng(0)
    spellings = [
        f"{rng.integers(-(10**digits), 10**digits)}e{rng.integers(-22, 20)}" for digits in [*range(1, 16)] * 40
    ]
    pairs, are_known = decimal_pairs(np.array(spellings, float))
    meant = np.array([Fraction(spelling) for spelling in spellings])
    assert are_known and (abs(fractions(pairs) - meant) <= 1e-31 * abs(meant)).all()
    for computed in (1 / 3, 0.1 * 3, 1e-300, 1e300, 5e-324):
        pairs, are_known = decimal_pairs(np.array([computed]))
        assert not are_known and pairs.tolist() == [[computed], [0]]


@pytest.mark.parametrize("transpose", [False, True])
def test_a_residual_is_right_to_thirty_digits_of_its_terms(transpose):
    rng = np.random.default_rng(1)
    tenths = rng.integers(-99, 99, (7, 7))
    matrix, exact = as_csc(tenths / 10), (tenths.T if transpose else tenths) * Fraction(1, 10)
    vector = decimal_pairs(rng.integers(-999, 999, 7) / 7)[0]
    vector[1] = 1e-17 * vector[0]
    start = decimal_pairs((exact @ fractions(vector)).astype(float))[0]
    found = subtract_product(start, matrix, decimal_pairs(matrix.data)[0][1], vector, transpose)
    assert abs(fractions(found) - (fractions(start) - exact @ fractions(vector))).max() < 1e-27 < abs(found).max()


@pytest.mark.parametrize("uses_blands_rule", [False, True])
def test_pivots_alone_decide_a_model(uses_blands_rule):
    seen = set()
    for seed in range(40):
        model = random_model(seed)
        step = np.repeat(np.int8([0, 1]), model.shape[::-1])
        while (
            not isinstance(step, Certificate)
            and not (vertex := DoubleDoubleVertex(DoubleDoubleProgram(model, Options()), step)).is_optimal
        ):
            pivoting = DoubleDoublePivoting(vertex)
            pivoting.uses_blands_rule = uses_blands_rule
            step = pivoting.step()
        status, objective = highs_answer(model)
        assert status == (step.status if isinstance(step, Certificate) else "optimal"), seed
        assert status != "optimal" or vertex.objective()[0] == pytest.approx(objective)
        seen.add(status)
    assert len(seen) == 3


def test_both_sides_of_an_equation_stand_for_one_number():
    """Most lower bounds are short decimals here, and most upper bounds are not."""
    model = Model([0, 0], [[1, 1]], 0.1, 0.1, [0.3, 0.7], [1 + 1 / 3, 1 + 1 / 7])
    program = DoubleDoubleProgram(model, Options())
    assert program.lower[:, 2].tolist() == program.upper[:, 2].tolist()
