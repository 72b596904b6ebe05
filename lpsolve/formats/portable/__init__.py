"""Stand-ins for what other solvers would misread in a written file, and their undoing on reading."""
