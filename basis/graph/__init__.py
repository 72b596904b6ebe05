"""Algorithms on the graph of a matrix."""
