"""The LP format, and the dialects of other solvers."""
