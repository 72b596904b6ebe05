"""Ways into the solver from other tools: SciPy's `linprog`, PuLP, and executors."""
