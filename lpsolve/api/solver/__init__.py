"""Change a model and solve it again."""
