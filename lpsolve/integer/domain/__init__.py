"""The integer program, the bounds at a node, and all that propagates them."""
