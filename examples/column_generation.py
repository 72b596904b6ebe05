"""Cut rolls into ordered widths with the least waste, by Gilmore and Gomory's column generation.

Each column is a way to cut one roll. There are too many to list, so a knapsack over the duals finds the next one
worth having. A new column leaves the last solution feasible, and the primal simplex goes on from there.
"""

import numpy as np
from numpy.typing import NDArray

import lpsolve

ROLL = 110
WIDTHS = [17, 23, 31, 38, 47, 59]
ORDERS = [120, 85, 64, 90, 41, 27]
LEAST_GAIN = 1e-9  # a pattern that gains less is within the rounding of the duals


def best_pattern(prices: NDArray[np.float64]) -> NDArray[np.float64]:
    """How many pieces of each width make the most valuable roll."""
    pieces = np.eye(len(WIDTHS))
    best = [np.zeros(len(WIDTHS))]  # for each length up to the roll's
    for length in range(1, ROLL + 1):
        longer = [best[length - width] + pieces[k] for k, width in enumerate(WIDTHS) if width <= length]
        best.append(max([best[-1], *longer], key=lambda pattern: prices @ pattern))
    return best[ROLL]


def main() -> lpsolve.Result:
    one_width_a_roll = np.diag([ROLL // width for width in WIDTHS])
    solver = lpsolve.Solver(lpsolve.Model(1, one_width_a_roll, ORDERS, np.inf))
    while True:
        result = solver.solve()
        print(f"{len(result.x):2} patterns: {result.objective:8.3f} rolls, {result.iterations} iterations")
        pattern = best_pattern(result.duals)
        if result.duals @ pattern <= 1 + LEAST_GAIN:
            break
        solver.add_columns(1, pattern)
    for rolls, pattern in zip(result.x, result.model.A.toarray().T, strict=True):
        if rolls > 0:
            print(f"{rolls:7.2f} rolls cut into", *np.repeat(WIDTHS, pattern.astype(int)))
    return result


if __name__ == "__main__":
    main()
