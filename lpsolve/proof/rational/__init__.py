"""Solve a linear program in rational arithmetic, starting from the basis that floating point found."""
