\Problem name: DIET
\ The cheapest day's food, in portions, that has enough energy, protein and calcium.
Minimize
 cost: 0.3 oats + 0.9 milk + 0.5 beans + 1.4 eggs
Subject To
 energy:  2000 <= 380 oats + 160 milk + 260 beans + 160 eggs <= 2600
 protein: 13 oats + 8 milk + 14 beans + 13 eggs >= 80
 calcium: 50 oats + 290 milk + 80 beans + 55 eggs >= 900
Bounds
 oats <= 3
 beans <= 2
End
