"""One family of reductions in each module, beside the step that undoes it."""
