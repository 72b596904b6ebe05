* lpsolve column C1 "on off"
* lpsolve set set0 ""
* lpsolve set set1 "my set"
* lpsolve lower bound of n before rounding: -0.5
* lpsolve upper bound of b before rounding: 1.75
* lpsolve twins: each semi-integer column is semicontinuous, and equals an integer one whose name starts ~
* lpsolve helpers: the last columns hold the bounds of ranged rows and the constant; their names start ~1
* lpsolve negated: the model maximises, and this file minimises minus its objective
NAME
ROWS
 N  OBJ
 E  R0
 L  R1
 E  ~i2
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    n         OBJ       -3
    n         R0        2
    MARKER    'MARKER'                 'INTEND'
    C1        OBJ       -2
    C1        R0        1
    C1        R1        1
    lots      OBJ       -4
    lots      R0        1
    lots      ~i2       1
    MARKER    'MARKER'                 'INTORG'
    b         OBJ       -1
    b         R0        1
    MARKER    'MARKER'                 'INTEND'
    S1        OBJ       1
    S1        R1        -1
    MARKER    'MARKER'                 'INTORG'
    ~i2       ~i2       -1
    MARKER    'MARKER'                 'INTEND'
    ~1one     OBJ       -0.5
    ~1r0      R0        -1
RHS
    RHS       R1        4
BOUNDS
 PL BND       n       
 LO BND       C1        2
 SC BND       C1        5
 LO BND       lots      3
 SC BND       lots      4
 UP BND       b         1
 UP BND       S1        9
 FR BND       ~i2     
 FX BND       ~1one     1
 LO BND       ~1r0      1
 UP BND       ~1r0      12.5
SOS
 S1 set0
    b                   1
    S1                  2
 S2 set1
    n                   1
    C1                  2
    lots                3
ENDATA
