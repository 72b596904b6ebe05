"""Files of solutions, starting points and bases."""
