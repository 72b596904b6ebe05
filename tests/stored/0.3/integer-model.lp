\Problem name: 
\ lpsolve column C1 "on off"
\ lpsolve set set0 ""
\ lpsolve set set1 "my set"
\ lpsolve lower bound of n before rounding: -0.5
\ lpsolve upper bound of b before rounding: 1.75
\ lpsolve helpers: the last columns hold the bounds of ranged rows and the constant; their names start ~
Maximize
 OBJ: + 3 n + 2 C1 + 4 lots + b - S1 + 0.5 ~constant
Subject To
 R0: + 2 n + C1 + lots + b - ~row0 = 0
 R1: + C1 - S1 <= 4
Bounds
 2 <= C1 <= 5
 3 <= lots <= 4
 0 <= S1 <= 9
 ~constant = 1
 1 <= ~row0 <= 12.5
Binaries
 b
Generals
 n
 lots
Semi-continuous
 C1
 lots
SOS
 set0: S1:: b:1 S1:2
 set1: S2:: n:1 C1:2 lots:3
End
