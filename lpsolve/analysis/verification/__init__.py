"""The check of a saved answer against its model."""
