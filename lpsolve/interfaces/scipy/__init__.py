"""Stand-ins for SciPy's `linprog` and `milp`."""
