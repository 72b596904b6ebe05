"""The tolerances that the simplex is asked for on the way through a linear solve. All apply to the scaled program."""

from __future__ import annotations

from lpsolve.options import Options

MARGIN = 0.01  # the simplex aims at this share of the proof's tolerances, since unscaling can enlarge its errors
CORRECTION_TOLERANCE = 1e-11  # in iterative refinement, where any error that is left costs another accurate solve
FINEST_TOLERANCE = 1e-12  # an error that the simplex leaves at this tolerance is nearly always rounding


def simplex_tolerance(options: Options) -> float:
    """Return the tolerance at which the simplex's answer will usually pass the proof."""
    return MARGIN * min(options.feasibility_tolerance, options.optimality_tolerance)
