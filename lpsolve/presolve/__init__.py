"""Reductions that make a model smaller, each beside the step that undoes it in a solution."""

from lpsolve.presolve.driver import IntegerReduction, Reduction, presolve, presolve_and_judge, presolve_integer

__all__ = ["IntegerReduction", "Reduction", "presolve", "presolve_and_judge", "presolve_integer"]
