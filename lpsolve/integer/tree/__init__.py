"""The loop over the nodes of the tree."""
