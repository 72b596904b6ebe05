* lpsolve row R3 "need[New-York]"
* lpsolve row R6 "oak "
* lpsolve column C3 "my chair"
* lpsolve column C4 "caf\u00e9"
* lpsolve model week_12 "week 12"
* lpsolve helpers: the last columns hold the bounds of ranged rows and the constant; their names start ~
* lpsolve negated: the model maximises, and this file minimises minus its objective
NAME          week_12
ROWS
 N  profit
 E  wood
 G  2nd
 E  e2
 L  R3
 E  =1+1
 G  problem
 E  R6
COLUMNS
    e1        profit    -3
    e1        wood      1
    e1        2nd       1
    e1        R3        1
    e1        =1+1      1
    a(        profit    -2
    a(        wood      1
    a(        e2        1
    a(        R3        -1
    a(        =1+1      1
    b)        profit    1
    b)        2nd       1
    b)        =1+1      1
    C3        profit    1
    C3        wood      1
    C4        profit    1
    C4        e2        -1
    unused    profit    0
    gencons   profit    -0.3333333333333333
    x@2D      profit    0.5
    x@2D      R3        0.1
    x@2D      R6        1
    ~one      profit    -2.5
    ~r0       wood      -1
    ~r4       =1+1      -1
    ~r6       R6        -1
RHS
    RHS       2nd       1
    RHS       e2        4
    RHS       R3        8
    RHS       problem   -1
BOUNDS
 UP BND       e1        4
 LO BND       a(        1
 FR BND       b)      
 FX BND       C3        2
 MI BND       C4      
 UP BND       C4        5
 UP BND       unused    7
 MI BND       gencons 
 UP BND       gencons   -3
 FX BND       ~one      1
 LO BND       ~r0       2
 UP BND       ~r0       9
 FR BND       ~r4     
 LO BND       ~r6       0.25
 UP BND       ~r6       6
ENDATA
