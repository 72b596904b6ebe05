\ The joinery takes more orders than its labour can fill.
Maximize
 profit: 45 chairs + 80 tables + 30 shelves
Subject To
 wood: 5 chairs + 20 tables + 10 shelves <= 900
 labour: 10 chairs + 15 tables + 6 shelves <= 450
 sets: chairs - 4 tables >= 0
Bounds
 tables >= 10
End
