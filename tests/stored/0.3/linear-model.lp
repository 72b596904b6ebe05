\Problem name: week_12
\ lpsolve row R1 "2nd"
\ lpsolve row R2 "e2"
\ lpsolve row R3 "need[New-York]"
\ lpsolve row R4 "=1+1"
\ lpsolve row R6 "oak "
\ lpsolve column C0 "e1"
\ lpsolve column C3 "my chair"
\ lpsolve column C4 "caf\u00e9"
\ lpsolve column C6 "gencons"
\ lpsolve model week_12 "week 12"
\ lpsolve helpers: the last columns hold the bounds of ranged rows and the constant; their names start ~
Maximize
 profit: + 3 C0 + 2 a( - b) - C3 - C4 + 0 unused + 0.3333333333333333 C6 - 0.5 x@2D
   + 2.5 ~constant + 0 ~row0 + 0 ~row4 + 0 ~row6
Subject To
 wood: + C0 + a( + C3 - ~row0 = 0
 R1: + C0 + b) >= 1
 R2: + a( - C4 = 4
 R3: + C0 - a( + 0.1 x@2D <= 8
 R4: + C0 + a( + b) - ~row4 = 0
 problem: + 0 C0 >= -1
 R6: + x@2D - ~row6 = 0
Bounds
 0 <= C0 <= 4
 1 <= a( <= +inf
 b) free
 C3 = 2
 -inf <= C4 <= 5
 0 <= unused <= 7
 -inf <= C6 <= -3
 ~constant = 1
 2 <= ~row0 <= 9
 ~row4 free
 0.25 <= ~row6 <= 6
End
