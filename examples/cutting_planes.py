"""Maximise a linear gain over the unit ball, by Kelley's cutting planes.

The ball is replaced by a box, and each solution outside the ball is cut off by a tangent plane. A new row leaves the
last duals feasible, and the dual simplex goes on from there. Cuts that no longer bind are deleted now and then.
"""

import itertools

import numpy as np

import lpsolve

GAINS = np.array([3.0, -1.0, 4.0, 1.0, -5.0])
ACCURACY = 1e-6
ROUNDS_BETWEEN_PURGES = 25


def main() -> lpsolve.Result:
    no_rows = np.zeros((0, len(GAINS)))
    solver = lpsolve.Solver(lpsolve.Model(GAINS, no_rows, [], [], -1, 1, sense="max"))
    pivots = 0
    for cuts in itertools.count():
        result = solver.solve()
        pivots += result.iterations
        radius = np.linalg.norm(result.x)
        if radius <= 1 + ACCURACY:
            break
        if cuts % ROUNDS_BETWEEN_PURGES == 0:
            print(f"{cuts:3} cuts, {len(result.duals):2} kept: the gain is at most {result.objective:.6f}")
            solver.delete_rows(result.basis.rows == lpsolve.BasisStatus.BASIC)
        solver.add_rows(result.x / radius, upper=1)
    print(f"{result.objective:.6f} after {cuts} cuts and {pivots} pivots; exactly, {np.linalg.norm(GAINS):.6f}")
    return result


if __name__ == "__main__":
    main()
