"""Switches for the simplex's optional rules, by which a benchmark measures what each is worth."""

from basis.sparse.matrix cimport view_matrix
from basis.sparse.memory cimport Arena, doubles_of, int_array
from lpsolve.simplex.core cimport SimplexCore
from lpsolve.simplex.state.optional cimport IMPLIED_BOUNDS, LINKING_COLUMNS, SIFTING, UNIT_ROWS, VARIABLE_BOUNDS
from lpsolve.simplex.state.program cimport ProgramView
from lpsolve.simplex.state.scaling cimport choose_exponents

from basis.scaling.exponents import METHODS as SCALINGS
from basis.update.select import make_engine
from lpsolve.model import matrix_of
from lpsolve.options import Options
from lpsolve.simplex.simplex import Simplex

RULES = {
    "unit-rows": UNIT_ROWS,
    "variable-bounds": VARIABLE_BOUNDS,
    "linking-columns": LINKING_COLUMNS,
    "implied-bounds": IMPLIED_BOUNDS,
    "sifting": SIFTING,
}


def simplex_without(model, rules, seed=0):
    """Load a model into a simplex that has the default options, but does not use these of `RULES`."""
    cdef int without = 0
    for name in rules:
        without |= RULES[name]
    cdef ProgramView program = ProgramView(
        view_matrix(matrix_of(model)), doubles_of(model.c), doubles_of(model.col_lower), doubles_of(model.col_upper),
        doubles_of(model.row_lower), doubles_of(model.row_upper), 1)
    cdef Arena arena = Arena()
    cdef int* exponent = arena.ints(sum(model.shape))
    choose_exponents(&program, SCALINGS[Options.scaling], exponent, arena, without)
    simplex = Simplex(model, make_engine(model.shape[0]), int_array(exponent, sum(model.shape)), Options.pricing, seed)
    (<SimplexCore>simplex).state.without = without
    return simplex
