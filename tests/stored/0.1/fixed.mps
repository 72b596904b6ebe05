* lpsolve row R3 "need[New-York]"
* lpsolve row R6 "oak "
* lpsolve column C4 "caf\u00e9"
* lpsolve model week_12 "week 12"
NAME          week_12
OBJSENSE
    MAX
ROWS
 N  profit
 G  wood
 G  2nd
 E  e2
 L  R3
 L  =1+1
 G  problem
 G  R6
COLUMNS
    e1        profit    3
    e1        wood      1
    e1        2nd       1
    e1        R3        1
    e1        =1+1      1
    a(        profit    2
    a(        wood      1
    a(        e2        1
    a(        R3        -1
    a(        =1+1      1
    b)        profit    -1
    b)        2nd       1
    b)        =1+1      1
    my chair  profit    -1
    my chair  wood      1
    C4        profit    -1
    C4        e2        -1
    unused    profit    0
    gencons   profit    0.3333333333333333
    x@2D      profit    -0.5
    x@2D      R3        0.1
    x@2D      R6        1
RHS
    RHS       wood      2
    RHS       2nd       1
    RHS       e2        4
    RHS       R3        8
    RHS       =1+1      1e+30
    RHS       problem   -1
    RHS       R6        0.25
    RHS       profit    -2.5
RANGES
    RNG       wood      7
    RNG       R6        5.75
BOUNDS
 UP BND       e1        4
 LO BND       a(        1
 FR BND       b)      
 FX BND       my chair  2
 MI BND       C4      
 UP BND       C4        5
 UP BND       unused    7
 MI BND       gencons 
 UP BND       gencons   -3
ENDATA
