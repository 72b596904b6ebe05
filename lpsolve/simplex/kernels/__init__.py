"""The loops over rows, columns and breakpoints that both methods share."""
