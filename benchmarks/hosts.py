"""Time lpsolve through cobra, CVXPY and Pyomo, beside the solver that each would use instead.

    OPENBLAS_NUM_THREADS=1 python benchmarks/hosts.py [cobra] [cvxpy] [pyomo] [--every N] [--cpu]

Each line gives our time, the peer's, and the peer's over ours. A time includes the host's own work, and counts only
if the answers agree. Needs the hosts, and highspy.
"""

from __future__ import annotations

import argparse
import time
from collections.abc import Callable
from functools import partial
from importlib.resources import files
from typing import Any

import numpy as np
import scipy.sparse as sp

VALUES = np.linspace(0.5, 1.5, 200)  # of the parameter in a sweep
RESOURCES, PRODUCTS, USES = 200, 400, 8  # a product uses so many resources

Sides = tuple[str, str, Callable[[], Any], Callable[[], Any]]  # a title, the peer's name, our run and the peer's


def cobra_sides(every: int) -> Sides:
    import cobra

    import lpsolve.interfaces.optlang

    theirs = cobra.io.read_sbml_model(str(files("cobra.data") / "iJO1366.xml.gz"))
    theirs.solver = "glpk"
    ours = theirs.copy()
    ours.solver = lpsolve.interfaces.optlang
    reactions = [reaction.id for reaction in theirs.reactions[::every]]
    analyse = partial(cobra.flux_analysis.flux_variability_analysis, reaction_list=reactions, processes=1)
    return (
        f"cobra: flux variability, {len(reactions)} reactions",
        "GLPK",
        partial(analyse, ours),
        partial(analyse, theirs),
    )


def production() -> tuple[sp.csr_array, Any, Any, Any]:
    """Draw what products use and earn, and the stocks: a fixed part, and one that the parameter multiplies."""
    rng = np.random.default_rng(0)
    places = rng.integers(RESOURCES, size=PRODUCTS * USES), np.arange(PRODUCTS).repeat(USES)
    uses = sp.csr_array((rng.uniform(1, 5, PRODUCTS * USES), places), shape=(RESOURCES, PRODUCTS))
    return uses, rng.uniform(5, 20, PRODUCTS), rng.uniform(20, 50, RESOURCES), rng.uniform(0, 50, RESOURCES)


def cvxpy_sides() -> Sides:
    import cvxpy as cp

    from lpsolve.interfaces.cvxpy import CvxpySolver

    uses, profits, fixed, varying = production()

    def sweep(solver: Any) -> list[float]:
        x, supply = cp.Variable(PRODUCTS, bounds=[0, 10]), cp.Parameter()
        problem = cp.Problem(cp.Maximize(profits @ x), [uses @ x <= fixed + supply * varying])
        objectives = []
        for supply.value in VALUES:
            objectives.append(problem.solve(solver=solver, warm_start=True))
        return objectives

    return f"CVXPY: {len(VALUES)} parameter values", "HiGHS", partial(sweep, CvxpySolver()), partial(sweep, "HIGHS")


def pyomo_sides() -> Sides:
    import pyomo.environ as pyo
    from pyomo.contrib.solver.common.factory import SolverFactory

    import lpsolve.interfaces.pyomo  # noqa: F401

    uses, profits, fixed, varying = production()

    def stock(model: Any, i: int) -> Any:
        entries = slice(uses.indptr[i], uses.indptr[i + 1])
        terms = zip(uses.indices[entries].tolist(), uses.data[entries].tolist(), strict=True)
        return sum(use * model.x[j] for j, use in terms) <= float(fixed[i]) + float(varying[i]) * model.supply

    def sweep(name: str) -> list[float]:
        model, solver = pyo.ConcreteModel(), SolverFactory(name)
        model.x, model.supply = pyo.Var(range(PRODUCTS), bounds=(0, 10)), pyo.Param(mutable=True, initialize=1)
        model.stock = pyo.Constraint(range(RESOURCES), rule=stock)
        model.profit = pyo.Objective(expr=sum(p * model.x[j] for j, p in enumerate(profits.tolist())), sense="maximize")
        objectives = []
        for model.supply in VALUES.tolist():
            objectives.append(solver.solve(model).incumbent_objective)
        return objectives

    return f"Pyomo: {len(VALUES)} parameter values", "HiGHS", partial(sweep, "lpsolve"), partial(sweep, "highs")


def compare(sides: Sides, rounds: int, clock: Callable[[], float]) -> None:
    """Time lpsolve and its peer in turns, and print the least time of each."""
    title, peer, *runs = sides
    seconds, answers = np.empty((rounds, 2)), [None, None]
    for turn, side in np.ndindex(rounds, 2):
        began = clock()
        answers[side] = runs[side]()
        seconds[turn, side] = clock() - began
    np.testing.assert_allclose(*answers, atol=1e-3)  # at the optimal growth, some fluxes magnify a tolerance 1000 times
    ours, theirs = seconds.min(axis=0)
    print(f"{title:44}{ours:9.3f} s{theirs:9.3f} s{theirs / ours:8.2f} x  {peer}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("hosts", nargs="*", default=["cobra", "cvxpy", "pyomo"])
    parser.add_argument("--every", type=int, default=1, metavar="N", help="vary only every Nth reaction")
    parser.add_argument("--cpu", action="store_true", help="measure CPU time, for a busy machine")
    arguments = parser.parse_args()
    hosts = {"cobra": (partial(cobra_sides, arguments.every), 1), "cvxpy": (cvxpy_sides, 3), "pyomo": (pyomo_sides, 3)}
    if unknown := set(arguments.hosts) - hosts.keys():
        parser.error(f"there is no host {min(unknown)}")
    for host in arguments.hosts:
        sides, rounds = hosts[host]
        compare(sides(), rounds, time.process_time if arguments.cpu else time.perf_counter)


if __name__ == "__main__":
    main()
