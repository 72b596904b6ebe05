"""Handlers of the constraints that are not rows."""
