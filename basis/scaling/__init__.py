"""Scaling of rows and columns by powers of two, which changes no mantissa and so rounds nothing."""
