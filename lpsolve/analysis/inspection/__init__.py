"""The structure and the numbers of a model, with advice and pictures."""
