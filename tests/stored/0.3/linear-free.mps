* lpsolve row R6 "oak "
* lpsolve column C3 "my chair"
* lpsolve model week_12 "week 12"
* lpsolve helpers: the last columns hold the bounds of ranged rows and the constant; their names start ~
* lpsolve negated: the model maximises, and this file minimises minus its objective
NAME          week_12
ROWS
 N  profit
 E  wood
 G  2nd
 E  e2
 L  need[New-York]
 E  =1+1
 G  problem
 E  R6
COLUMNS
    e1        profit    -3
    e1        wood      1
    e1        2nd       1
    e1        need[New-York]  1
    e1        =1+1      1
    a(        profit    -2
    a(        wood      1
    a(        e2        1
    a(        need[New-York]  -1
    a(        =1+1      1
    b)        profit    1
    b)        2nd       1
    b)        =1+1      1
    C3        profit    1
    C3        wood      1
    café      profit    1
    café      e2        -1
    unused    profit    0
    gencons   profit    -0.3333333333333333
    x@2D      profit    0.5
    x@2D      need[New-York]  0.1
    x@2D      R6        1
    ~constant  profit    -2.5
    ~row0     wood      -1
    ~row4     =1+1      -1
    ~row6     R6        -1
RHS
    RHS       2nd       1
    RHS       e2        4
    RHS       need[New-York]  8
    RHS       problem   -1
BOUNDS
 UP BND       e1        4
 LO BND       a(        1
 FR BND       b)      
 FX BND       C3        2
 MI BND       café    
 UP BND       café      5
 UP BND       unused    7
 MI BND       gencons 
 UP BND       gencons   -3
 FX BND       ~constant  1
 LO BND       ~row0     2
 UP BND       ~row0     9
 FR BND       ~row4   
 LO BND       ~row6     0.25
 UP BND       ~row6     6
ENDATA
