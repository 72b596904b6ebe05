\Problem name: 
\ lpsolve filler: the model has no rows, and this file has the empty row ~empty
Minimize
 OBJ: + C0 - 2 C1
Subject To
 ~empty: + 0 C0 >= 0
Bounds
 0 <= C0 <= 3
 0 <= C1 <= 4
End
