# The tolerances that several parts of the simplex share. All are on the scaled program.

cdef extern from *:
    const double WORKING_TOLERANCE "1e-7"  # of feasibility in the iterations: the Harris test then finds large pivots
    const double AIM "0.9"  # a method aims at this share of a tolerance, so that its answer passes once recomputed
    const double ZERO_TOLERANCE "1e-9"  # a smaller entry of a pivot row or column is taken for noise
    const double SMALL_PIVOT "1e-6"  # a smaller pivot is taken only when no other candidate offers a better one
    const double LEAST_WEIGHT "1e-4"  # of an edge, whose recurrence can cancel to nothing or below
    const double LARGEST_PERTURBATION "1e-2"  # of costs or bounds, which grows in a long or a cycling solve
