"""One timed solve of a model in memory, by lpsolve or by a peer. The peers use one thread and presolve."""

from __future__ import annotations

import ctypes
import ctypes.util
import importlib
import math
import pkgutil
import re
import tempfile
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from importlib.util import find_spec
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np

import lpsolve
from lpsolve import Model
from netlib.highs import HighsRefusal, load_highs, status_of
from netlib.proofs import find_flaw

MIP_GAP = 1e-4  # the default of lpsolve and of HiGHS


@dataclass(frozen=True)
class Run:
    """One timed solve. `error` is the objective's relative error, and `fault` says why it does not count as solved."""

    status: str
    objective: float = math.nan
    iterations: int = 0
    seconds: float = math.nan
    error: float = math.nan
    fault: str | None = None
    bound: float = math.nan  # that an integer search claims on a minimum


@cache
def load_lpsolve() -> None:
    """Import what a solve would import at its first need. That is no more timed than a peer's import is."""
    for name in "lpsolve.linear", "lpsolve.integer", "lpsolve.interior", "basis.parallel":
        for module in pkgutil.walk_packages(importlib.import_module(name).__path__, f"{name}."):
            importlib.import_module(module.name)


def run_lpsolve(model: Model, limit: float, **options: Any) -> Run:
    load_lpsolve()
    start = perf_counter()
    result = lpsolve.solve(model, **{"time_limit": limit, **options})
    seconds = perf_counter() - start
    bound = result.bound if model.integrality.any() and model.sense == "min" else math.nan
    return Run(str(result.status), result.objective, result.iterations, seconds, fault=find_flaw(result), bound=bound)


def run_highs(model: Model, limit: float, method: str = "simplex") -> Run:
    """Time a method of HiGHS with crossover, or for an integer model its branch and cut, whose gap is 1e-4."""
    try:
        highs = load_highs(model, solver="choose" if model.integrality.any() else method, time_limit=float(limit))
    except HighsRefusal:
        return Run("refused")
    start = perf_counter()
    highs.run()
    seconds = perf_counter() - start
    status, info = status_of(highs), highs.getInfo()
    return Run(
        status, info.objective_function_value, max(info.simplex_iteration_count, info.ipm_iteration_count), seconds
    )


@cache
def _clp_library() -> ctypes.CDLL | None:
    name = ctypes.util.find_library("Clp")
    if name is None:
        return None
    library = ctypes.CDLL(name)
    library.Clp_newModel.restype = ctypes.c_void_p
    library.Clp_objectiveValue.restype = ctypes.c_double
    return library


def run_clp(model: Model, limit: float) -> Run:
    """Time Clp's dual simplex, through its C interface."""
    clp, matrix = _clp_library(), model.A
    assert clp is not None
    sign = 1 if model.sense == "min" else -1
    arrays = [np.ascontiguousarray(part, np.int32) for part in (matrix.indptr, matrix.indices)]
    numbers = [matrix.data, model.col_lower, model.col_upper, sign * model.c, model.row_lower, model.row_upper]
    arrays += [np.nan_to_num(part) for part in numbers]  # Clp's infinity is the largest double
    handle = ctypes.c_void_p(clp.Clp_newModel())
    try:
        clp.Clp_setLogLevel(handle, 0)
        clp.Clp_loadProblem(handle, model.shape[1], model.shape[0], *(array.ctypes for array in arrays))
        clp.Clp_setMaximumSeconds(handle, ctypes.c_double(limit))
        start = perf_counter()
        clp.Clp_initialDualSolve(handle)
        seconds = perf_counter() - start
        status = {0: "optimal", 1: "infeasible", 2: "unbounded"}.get(clp.Clp_status(handle), "stopped")
        objective = sign * clp.Clp_objectiveValue(handle) + model.offset
        return Run(status, objective, clp.Clp_numberIterations(handle), seconds)
    finally:
        clp.Clp_deleteModel(handle)


def _has_cbc() -> bool:
    """Tell whether PuLP has a CBC. PuLP 3 comes with one for most machines, and PuLP 4 with none."""
    try:
        import pulp
    except ImportError:
        return False
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        return hasattr(pulp, "PULP_CBC_CMD") and bool(pulp.PULP_CBC_CMD().available())


def run_cbc(model: Model, limit: float) -> Run:
    """Time the CBC that comes with PuLP, as PuLP's users see it: the exchange of files is included."""
    import pulp

    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", DeprecationWarning)
        problem, x = _pulp_problem(model)
        log = Path(folder) / "cbc.log"
        solver = pulp.PULP_CBC_CMD(
            mip=bool(model.integrality.any()), gapRel=MIP_GAP, msg=False, timeLimit=limit, logPath=str(log)
        )
        solver.tmpDir = folder
        start = perf_counter()
        problem.solve(solver)
        seconds = perf_counter() - start
        iterations = re.findall(r"(\d+) iterations", log.read_text(errors="replace")) or [0]
    stopped = problem.sol_status == pulp.LpSolutionIntegerFeasible  # PuLP's name for any unfinished solve
    status = "stopped" if stopped else pulp.LpStatus[problem.status].lower()
    objective = float(model.c @ [variable.varValue or 0 for variable in x]) + model.offset
    return Run(status, objective, int(iterations[-1]), seconds)


def _pulp_problem(model: Model) -> tuple[Any, list[Any]]:
    import pulp

    problem = pulp.LpProblem("model", pulp.LpMinimize if model.sense == "min" else pulp.LpMaximize)
    bounds = zip(model.col_lower.tolist(), model.col_upper.tolist(), strict=True)
    x = [pulp.LpVariable(f"x{j}", *(b if math.isfinite(b) else None for b in pair)) for j, pair in enumerate(bounds)]
    for j in np.flatnonzero(model.integrality == 1):
        x[j].cat = pulp.LpInteger
    problem += pulp.LpAffineExpression(zip(x, model.c.tolist(), strict=True))
    matrix = model.A.tocsr()
    for i, (lower, upper) in enumerate(zip(model.row_lower.tolist(), model.row_upper.tolist(), strict=True)):
        entries = range(matrix.indptr[i], matrix.indptr[i + 1])
        row = pulp.LpAffineExpression([(x[matrix.indices[k]], float(matrix.data[k])) for k in entries])
        sides = [(pulp.LpConstraintGE, lower), (pulp.LpConstraintLE, upper)]
        for sense, bound in [(pulp.LpConstraintEQ, lower)] if lower == upper else sides:
            if math.isfinite(bound):
                problem += pulp.LpConstraint(row, sense, rhs=bound)
    return problem, x


@dataclass(frozen=True)
class Peer:
    run: Callable[[Model, float], Run]
    is_installed: Callable[[], object]
    source: str
    precision: float = 1e-6  # of its objective: a peer is judged by its own default tolerances, not by ours
    takes_integers: bool = True
    is_usual: bool = True  # and so among those of --peers


def _interior_peer(method: str, package: str) -> Peer:
    run = partial(run_highs, method=method)
    return Peer(run, lambda: find_spec(package), f"the {package} package", takes_integers=False, is_usual=False)


PEERS = {
    "highs": Peer(run_highs, lambda: find_spec("highspy"), "the highspy package"),
    "clp": Peer(run_clp, _clp_library, "the Clp library (coinor-clp in Debian)", takes_integers=False),
    "cbc": Peer(run_cbc, _has_cbc, 'the CBC that comes with PuLP 3 (pip install "pulp<4")'),
    "ipx": _interior_peer("ipx", "highspy"),
    "hipo": _interior_peer("hipo", "highspy_extras"),
}
