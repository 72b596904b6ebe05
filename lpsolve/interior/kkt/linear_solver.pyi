class LinearSolver:
    factorizations: int
    solves: int
    steps: int
