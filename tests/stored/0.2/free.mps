* lpsolve column C1 "on off"
* lpsolve set set0 ""
* lpsolve set set1 "my set"
NAME
OBJSENSE
    MAX
ROWS
 N  OBJ
 G  R0
 L  R1
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    n         OBJ       3
    n         R0        2
    MARKER    'MARKER'                 'INTEND'
    C1        OBJ       2
    C1        R0        1
    C1        R1        1
    MARKER    'MARKER'                 'INTORG'
    lots      OBJ       4
    lots      R0        1
    b         OBJ       1
    b         R0        1
    MARKER    'MARKER'                 'INTEND'
    S1        OBJ       -1
    S1        R1        -1
RHS
    RHS       R0        1
    RHS       R1        4
    RHS       OBJ       -0.5
RANGES
    RNG       R0        11.5
BOUNDS
 PL BND       n       
 LO BND       C1        2
 SC BND       C1        5
 LO BND       lots      3
 SC BND       lots      4
 UP BND       b         1
 UP BND       S1        9
SOS
 S1 set0
    b                   1
    S1                  2
 S2 set1
    n                   1
    C1                  2
    lots                3
ENDATA
