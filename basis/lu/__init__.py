"""LU factorization and triangular solves."""
