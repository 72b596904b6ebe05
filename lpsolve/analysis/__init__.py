"""Explain an answer: ranges, conflicts, exact proofs, checks of saved solutions, and the structure of a model."""
