"""Norms, condition numbers, iterative refinement and error bounds."""
