# The rules that only serve speed. Each is a bit of `State.without`, by which `lpsolve.simplex.rules` turns it off.
cdef enum OptionalRule:
    UNIT_ROWS = 1  # scaling.pyx brings each row to length 1
    VARIABLE_BOUNDS = 2  # scaling.pyx weighs the rows x <= u y less
    LINKING_COLUMNS = 4  # scaling.pyx weighs the short inequalities without a linking column less
    IMPLIED_BOUNDS = 8  # implied_bounds.pyx boxes columns
    SIFTING = 16  # sifting.pyx leaves rows out
