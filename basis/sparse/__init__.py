"""Compressed storage, indexed work vectors and vector kernels."""
