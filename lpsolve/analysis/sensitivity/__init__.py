"""How an optimum responds to changes: ranging, and the tableau."""
