"""What users call to solve: `solve`, `Solver`, batches, and objectives in order of priority."""
