"""A two-stage stochastic program, solved on the block-angular engine, and its optimal basis put to further use.

Decide x now. Then one scenario k comes true, and the recourse y_k must meet W_k y_k + T_k x >= h_k.
Each scenario is a block, and only x links them.
"""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

import lpsolve
from basis import angular


def two_stage(scenarios: int, rows: int, recourses: int, decisions: int, seed: int = 0) -> lpsolve.Model:
    """Random dense scenarios, with x in the last columns. A known point is feasible and all costs are positive."""
    rng = np.random.default_rng(seed)
    W = sp.block_diag([sp.coo_array(rng.normal(size=(rows, recourses))) for _ in range(scenarios)])
    A = sp.hstack([W, sp.coo_array(rng.normal(size=(scenarios * rows, decisions)))], format="csc")
    needs = A @ rng.uniform(0, 1, A.shape[1]) - rng.uniform(0, 0.1, A.shape[0])
    return lpsolve.Model(rng.uniform(1, 2, A.shape[1]), A, needs, np.inf)


def main() -> None:
    rows, decisions = 40, 5
    model = two_stage(scenarios=12, rows=rows, recourses=60, decisions=decisions)
    print(angular.partition(model.A))

    result = lpsolve.solve(model, update="bup")
    print(f"{result.status}: cost {result.objective:.4f} with x = {result.x[-decisions:].round(3)}")
    print("updates by case:", result.stats["bup"]["cases"])

    # How does the plan move if one binding requirement rises? Solve with the optimal basis.
    basic = np.flatnonzero(result.basis.columns == lpsolve.BasisStatus.BASIC)
    binding = np.flatnonzero(result.basis.rows != lpsolve.BasisStatus.BASIC)
    factors = angular.factor(model.A[binding][:, basic], blocks=binding // rows)
    change = factors.solve(np.arange(len(binding)) == 0)
    print(f"row {binding[0]} costs {model.c[basic] @ change:.4f} a unit; its dual is {result.duals[binding[0]]:.4f}")


if __name__ == "__main__":
    main()
