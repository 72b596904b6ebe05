"""Reductions that need propagation: probing, and the merging of cliques."""
