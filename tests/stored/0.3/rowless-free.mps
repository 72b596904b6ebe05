NAME
ROWS
 N  OBJ
COLUMNS
    C0        OBJ       1
    C1        OBJ       -2
RHS
BOUNDS
 UP BND       C0        3
 UP BND       C1        4
ENDATA
