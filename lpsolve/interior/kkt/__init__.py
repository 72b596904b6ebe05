"""The linear solvers for the barrier's Newton equations."""
