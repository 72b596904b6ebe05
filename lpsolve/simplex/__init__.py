"""The bounded dual and primal simplex methods, on a scaled program."""
