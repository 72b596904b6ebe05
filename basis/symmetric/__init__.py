"""Cholesky and QR factorizations, and the quadratic problems that they solve."""
