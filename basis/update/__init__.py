"""Engines that keep a factorization current while columns are replaced."""
