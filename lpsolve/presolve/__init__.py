"""Reductions that make a model smaller, each beside the step that undoes it in a solution."""

from lpsolve.presolve.reduction import Reduction, presolve

__all__ = ["Reduction", "presolve"]
