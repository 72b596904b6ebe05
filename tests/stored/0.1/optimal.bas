* lpsolve basis format 1
* lpsolve row R6 "oak "
NAME          week
 XU a(        wood
 XL b)        2nd
 XU café      e2
 XL x@2D      R6
 UL e1        _dummy_
 UL gencons   _dummy_
ENDATA
