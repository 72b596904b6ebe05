"""Row sifting: the dual simplex on the working rows of a tall model."""
