"""The arithmetic that presolve, the integer search and the checks of points share. All of it is inline Cython."""
