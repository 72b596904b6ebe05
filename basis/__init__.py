"""Sparse linear algebra: orderings, factorizations that can be updated, and solves that stay sparse."""
