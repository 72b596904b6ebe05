"""Read a PuLP problem as a model, for PuLP 3 and PuLP 4 alike."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import chain
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from lpsolve.model import Model, SpecialOrderedSet, compressed

try:
    import pulp
except ImportError as error:
    raise ImportError("this needs PuLP: pip install pulp") from error

__all__ = ["IS_PULP_4", "Translation", "pulp", "to_model"]

IS_PULP_4 = hasattr(pulp, "LpSolveStats")


class Translation(NamedTuple):
    """A problem as a model, with PuLP's object for each column and each row."""

    model: Model
    variables: list[Any]
    constraints: list[Any]


def to_model(problem: Any, mip: bool = True) -> Translation:
    """Translate a PuLP problem. Without `mip`, integrality and sets are left out. Names are kept if distinct."""
    variables, sets = list(problem.variables()), _sets_of(problem) if mip else []
    if sets and not IS_PULP_4:  # PuLP 3 does not list a variable that is in a set alone
        variables = list({id(v): v for v in chain(variables, *(members for _, _, members in sets))}.values())
    if IS_PULP_4:
        constraints = problem.constraints()
        row_names = [constraint.name for constraint in constraints]
    else:  # only the table knows the names of unnamed constraints; PuLP 3.3 made it private
        table = problem._constraints if hasattr(problem, "_constraints") else problem.constraints
        constraints, row_names = list(table.values()), list(table)
    key: Callable[[Any], int] = attrgetter("id") if IS_PULP_4 else id  # PuLP 4 makes a new object at each access
    number = {key(variable): j for j, variable in enumerate(variables)}
    rows: list[int] = []
    columns: list[int] = []
    values: list[float] = []
    for i, constraint in enumerate(constraints):
        for variable, value in constraint.items():
            columns.append(number[key(variable)])
            values.append(value)
        rows += [i] * (len(columns) - len(rows))
    costs, objective = np.zeros(len(variables)), problem.objective
    for variable, value in () if objective is None else objective.items():
        costs[number[key(variable)]] += float(value)
    order = np.argsort(np.array(columns, np.intp), kind="stable")
    entries = np.array(rows, np.intp)[order], np.array(columns, np.intp)[order], np.array(values, float)[order]
    if not np.isfinite(entries[2]).all():
        raise ValueError(f"constraint {row_names[entries[0][np.isfinite(entries[2]).argmin()]]} is not finite")
    senses = np.array([constraint.sense for constraint in constraints])
    limits = -np.array([constraint.constant for constraint in constraints], float)
    is_integer = [variable.cat == pulp.LpInteger for variable in variables] if mip else []
    model = Model(
        costs,
        compressed((len(constraints), len(variables)), *entries),
        np.where(senses == pulp.LpConstraintLE, -math.inf, limits),
        np.where(senses == pulp.LpConstraintGE, math.inf, limits),
        [-math.inf if variable.lowBound is None else variable.lowBound for variable in variables],
        [math.inf if variable.upBound is None else variable.upBound for variable in variables],
        "max" if problem.sense == pulp.LpMaximize else "min",
        0.0 if objective is None else objective.constant,
        name=problem.name,
        row_names=_if_distinct(row_names),
        col_names=_if_distinct([variable.name for variable in variables]),
        integrality=is_integer if any(is_integer) else None,
        sos=[
            SpecialOrderedSet(kind, [number[key(variable)] for variable in members], list(members.values()), name)
            for kind, name, members in sets
        ],
    )
    return Translation(model, variables, constraints)


def _sets_of(problem: Any) -> list[tuple[int, str, dict[Any, float]]]:
    """List the type, the name, and the weights by variable, of each special ordered set."""
    if not IS_PULP_4:
        tables = enumerate((problem.sos1, problem.sos2), start=1)
        return [(kind, str(name), members) for kind, table in tables for name, members in table.items()]
    sets = problem._model.sos_export()  # PuLP 4 has no public way to read them
    variables = {variable.id: variable for variable in problem.variables()} if sets else {}
    return [(kind, name or "", {variables[k]: weight for k, weight in members}) for kind, name, members in sets]


def _if_distinct(names: list[str]) -> list[str] | None:
    return names if len(set(names)) == len(names) else None
