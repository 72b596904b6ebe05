"""Tiny models whose answer hangs on digits that no double holds, and Fourier-Motzkin elimination to decide them."""

import io
import math
from decimal import Decimal, localcontext
from fractions import Fraction

import numpy as np

import lpsolve


def near_tie(seed):
    """A model, its costs, and its inequalities {(name, side): (a, b)}, each meaning a @ x <= b, all in fractions."""
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(1, 5), rng.integers(1, 4)

    def number(low, high):
        with localcontext(prec=60):
            whole = Decimal(int(rng.integers(low, high + 1)))
            return whole + Decimal(int(rng.integers(-1, 2))).scaleb(-int(rng.choice([1, 11, 14, 25]))) * whole

    costs, A = [number(-1, 2) for _ in range(columns)], [[number(-1, 1) for _ in range(columns)] for _ in range(rows)]
    kinds, sides = rng.choice(list("LLGGE"), rows), [number(-1, 1) for _ in range(rows)]
    lines = ["ROWS", " N COST", *(f" {kind} R{i}" for i, kind in enumerate(kinds)), "COLUMNS"]
    for j in range(columns):
        lines += [f" X{j} COST {costs[j]}", *(f" X{j} R{i} {A[i][j]}" for i in range(rows))]
    lines += ["RHS", *(f" B R{i} {side}" for i, side in enumerate(sides)), "BOUNDS"]
    inequalities = {}

    def add(name, side, a, b):
        sign = 1 if side == "upper" else -1
        inequalities[name, side] = [sign * Fraction(value) for value in a], sign * Fraction(b)

    for i, kind in enumerate(kinds):
        for side in {"L": ["upper"], "G": ["lower"], "E": ["lower", "upper"]}[kind]:
            add(f"R{i}", side, A[i], sides[i])
    for j in range(columns):
        for side, kind, bound in (("lower", "LO", number(-1, 1)), ("upper", "UP", number(1, 2))):
            if rng.random() < 0.6:
                lines.append(f" {kind} B X{j} {bound}")
                add(f"X{j}", side, [int(k == j) for k in range(columns)], bound)
            elif side == "lower":
                lines.append(f" MI B X{j}")
    model = lpsolve.read(io.StringIO("\n".join([*lines, "ENDATA"])), sense=["min", "max"][seed % 2])
    return model, [Fraction(cost) for cost in costs], inequalities


def minimum(costs, inequalities):
    """None if infeasible, and -inf if unbounded."""
    system = {(*a, 0, b) for a, b in inequalities} | {(*costs, -1, 0)}
    for j in range(len(costs)):
        system = {tuple(Fraction(value) / (abs(row[j]) or 1) for value in row) for row in system}
        above, below = ([row for row in system if row[j] == sign] for sign in (1, -1))
        system = {row for row in system if row[j] == 0}
        system |= {tuple(u + v for u, v in zip(p, q, strict=True)) for p in above for q in below}
    if any(row[-2] == 0 and row[-1] < 0 for row in system):
        return None
    return max((row[-1] / row[-2] for row in system if row[-2]), default=-math.inf)
