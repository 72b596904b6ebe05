"""An interface for optlang, and so for cobra: ``cobra_model.solver = lpsolve.interfaces.optlang``.

optlang finds the five classes by their names, and tells interfaces by module. While a variable, constraint or objective
is in a model, its numbers are those of the model's `Mirror`, and expressions are made from these on demand.
"""

from __future__ import annotations

import io
import math
import sys
from collections.abc import Callable, Iterable, Mapping
from operator import attrgetter
from typing import Any

import lpsolve.model
from lpsolve.api.solver.solver import Solver
from lpsolve.formats import read, write
from lpsolve.interfaces.hosting import has_solution
from lpsolve.interfaces.mirror import Column, Mirror, Row
from lpsolve.result import Status, ran_out_of_memory

try:
    from optlang import interface, symbolics
    from optlang.container import Container
except ImportError as error:
    raise ImportError("this needs optlang: pip install 'lpsolve[optlang]'") from error

from lpsolve.interfaces.optlang.configuration import Configuration
from lpsolve.interfaces.optlang.expressions import Linear, parsed, require_idle

__all__ = ["Configuration", "Constraint", "Model", "Objective", "Variable"]

Configuration.__module__ = __name__  # the name that pickles hold

_STATUSES = {Status.NUMERICAL_FAILURE: interface.NUMERIC, Status.OBJECTIVE_LIMIT: interface.CUTOFF}  # others are alike


def _following(inherited: Any, follow: Callable[[Any], None]) -> Any:
    """Wrap a property of optlang so that `follow` is called after each assignment to something that is in a model."""

    def assign(self: Any, value: Any) -> None:
        require_idle(self)
        inherited.fset(self, value)
        if getattr(self, "problem", None) is not None:
            follow(self)

    return property(inherited.fget, assign, doc=inherited.__doc__)


def _renamed(item: Any) -> None:
    item.problem._mirror.note_new_names()


class Variable(interface.Variable):  # type: ignore[misc]
    _column: Column

    def _follow(self) -> None:
        self.problem._mirror.set_column(self._column, self.lb, self.ub, self.type != "continuous")

    lb = _following(interface.Variable.lb, _follow)
    ub = _following(interface.Variable.ub, _follow)
    type = _following(interface.Variable.type, _follow)
    name = _following(interface.Variable.name, _renamed)

    def set_bounds(self, lb: float | None, ub: float | None) -> None:
        require_idle(self)
        super().set_bounds(lb, ub)
        if self.problem is not None:
            self._follow()

    def _get_primal(self) -> Any:
        return self.problem._values("x", [self._column])[0]

    @property
    def dual(self) -> Any:
        return None if self.problem is None else self.problem._duals("reduced_costs", [self._column])[0]

    def __reduce__(self) -> Any:
        return super().__reduce__() if self.problem is None else (_variable_of, (self.problem, self.name))


def _variable_of(model: Model, name: str) -> Any:
    """Look up a variable of an unpickled model. Stored pickles name this function, so it must stay here."""
    return model.variables[name]


class Constraint(Linear, interface.Constraint):  # type: ignore[misc]
    _INDICATOR_CONSTRAINT_SUPPORT = False
    _row: Row

    def __init__(self, expression: Any, *arguments: Any, sloppy: bool = False, **keywords: Any) -> None:
        super().__init__(expression, *arguments, sloppy=sloppy, **keywords)
        self._require_linear(sloppy)

    def _follow(self) -> None:
        lower, upper = (None if bound is None else bound - self._constant for bound in (self.lb, self.ub))
        self.problem._mirror.set_row(self._row, lower, upper)

    lb = _following(interface.Constraint.lb, _follow)
    ub = _following(interface.Constraint.ub, _follow)
    name = _following(interface.Constraint.name, _renamed)

    @property
    def _terms(self) -> Mapping[Column, float]:  # type: ignore[override]
        return self._row.terms

    def _set_term(self, column: Column, value: float) -> None:
        self.problem._mirror.set_coefficient(self._row, column, value)

    def _load(self, expression: Any) -> None:
        terms, self._constant = self.problem._in_columns(expression)
        for column, value in (dict.fromkeys(self._terms, 0.0) | terms).items():
            self._set_term(column, value)
        self._is_stale = True
        self._follow()

    @property
    def primal(self) -> Any:
        return None if self.problem is None else self.problem._values("row_activity", [self._row])[0] + self._constant

    @property
    def dual(self) -> Any:
        return None if self.problem is None else self.problem._duals("duals", [self._row])[0]


class Objective(Linear, interface.Objective):  # type: ignore[misc]
    def __init__(self, expression: Any, *arguments: Any, sloppy: bool = False, **keywords: Any) -> None:
        super().__init__(expression, *arguments, sloppy=sloppy, **keywords)
        self._require_linear(sloppy)

    direction = _following(interface.Objective.direction, lambda _: None)  # each solve reads it

    @property
    def _terms(self) -> Any:  # type: ignore[override]
        return self.problem._mirror.costs

    def _set_term(self, column: Column, value: float) -> None:
        self.problem._mirror.set_cost(column, value)

    def _load(self, expression: Any) -> None:
        terms, self._constant = self.problem._in_columns(expression)
        self.problem._mirror.clear_costs()
        for column, value in terms.items():
            self._set_term(column, value)
        self._is_stale = True

    @property
    def value(self) -> float | None:
        """The objective's value in the last solve, or NaN if that found no solution."""
        return None if self.problem is None else self.problem._objective_value


class Model(interface.Model):  # type: ignore[misc]
    """optlang's model. ``Model(problem=...)`` takes an `lpsolve.Model` or an `lpsolve.Solver`."""

    _variables: Any
    _constraints: Any
    _objective: Any

    def _initialize_problem(self) -> None:
        self._mirror = Mirror(attrgetter("name"))
        self._objective_value: float | None = None

    def _initialize_model_from_problem(self, problem: Any) -> None:
        model = lpsolve.model.checked_model(problem.model if isinstance(problem, Solver) else problem)
        if model.sos or (model.integrality & lpsolve.model.SEMICONTINUOUS).any():
            raise ValueError("optlang has no semicontinuous variables and no special ordered sets")
        self._initialize_problem()
        columns = zip(model.col_names, _sides(model.col_lower), _sides(model.col_upper), strict=True)
        variables = [Variable(*column) for column in columns]
        for variable, is_integer, is_binary in zip(
            variables, model.integrality, lpsolve.model.is_binary(model), strict=True
        ):
            if is_integer:  # optlang would round the bounds to the nearest
                variable._lb = variable.lb and math.ceil(variable.lb)
                variable._ub = variable.ub and math.floor(variable.ub)
                variable._type = "binary" if is_binary else "integer"
        rows = zip(model.row_names, _sides(model.row_lower), _sides(model.row_upper), strict=True)
        constraints = [Constraint(symbolics.Zero, lower, upper, name=name, sloppy=True) for name, lower, upper in rows]
        self.add([variables, constraints])
        self.objective = Objective(model.offset, direction=model.sense, name=model.objective_name or None)
        self.objective.set_linear_coefficients(dict(zip(variables, model.c.tolist(), strict=True)))
        entries = model.A.tocoo()
        for i, j, value in zip(entries.row.tolist(), entries.col.tolist(), entries.data.tolist(), strict=True):
            constraints[i]._set_term(variables[j]._column, value)

    @property
    def problem(self) -> Solver:
        """The `lpsolve.Solver`, with all edits so far. It is for reading: make changes through optlang."""
        return self._updated_mirror().solver()

    def _updated_mirror(self) -> Mirror:
        self.update()
        self._mirror.sense, self._mirror.offset = self._objective.direction, float(self._objective._constant)
        return self._mirror

    @property
    def objective(self) -> Any:
        return self._objective

    @objective.setter
    def objective(self, objective: Objective) -> None:
        self._mirror._require_idle()
        self.update()
        expression = objective.expression
        self._in_columns(expression)  # may raise, and so comes before any change
        if not isinstance(objective, Objective) or objective.problem not in (None, self):
            objective = Objective(expression, direction=objective.direction, name=objective.name, sloppy=True)
        self._objective.problem = None
        self._objective, objective.problem = objective, self
        objective._load(expression)

    def add(self, stuff: Any, sloppy: bool = False) -> None:
        self._mirror._require_idle()
        super().add(stuff, sloppy=sloppy)

    def remove(self, stuff: Any) -> None:
        self._mirror._require_idle()
        super().remove(stuff)

    @property
    def is_integer(self) -> bool:
        self.update()
        return self._mirror.integers > 0

    def _column_of(self, variable: Variable) -> Column:
        """Return a variable's column. Another model's variable stands for ours of that name, as cobra expects."""
        column: Column = (variable if variable.problem is self else self._variables[variable.name])._column
        return column

    def _in_columns(self, expression: Any) -> tuple[dict[Column, float], float]:
        """Return an expression's coefficients by column, and its constant. Variables that are new join the model."""
        terms, constant = parsed(expression)
        others = (each for each in terms if getattr(each, "problem", None) is None or each.name not in self._variables)
        new = sorted(others, key=attrgetter("name"))
        for variable in new:
            if not isinstance(variable, Variable) or variable.problem is not None:
                raise ValueError(f"the variable {variable.name} belongs to another model or interface")
        self._add_variables(new)
        columns: dict[Column, float] = {}
        for variable, value in terms.items():
            column = self._column_of(variable)
            columns[column] = columns.get(column, 0.0) + value
        return columns, constant

    def _add_variables(self, variables: list[Variable]) -> None:
        for variable in variables:
            super()._add_variables([variable])
            variable._column = self._mirror.add_column(variable)
            variable._follow()

    def _remove_variables(self, variables: list[Variable]) -> None:
        self._variables = _without(self._variables, variables, "Variable")
        for variable in dict.fromkeys(variables):
            for row in variable._column.rows:
                row.owner._is_stale = True
            self._mirror.remove_column(variable._column)
            del self._variables_to_constraints_mapping[variable.name]
            variable.problem = None
        self._objective._is_stale = True

    def _add_constraints(self, constraints: list[Constraint], sloppy: bool = False) -> None:
        for constraint in constraints:
            expression = constraint.expression
            self._constraints.append(constraint)
            constraint._row, constraint._problem = self._mirror.add_row(constraint), self
            constraint._load(expression)

    def _remove_constraints(self, constraints: list[Constraint]) -> None:
        self._constraints = _without(self._constraints, constraints, "Constraint")
        for constraint in dict.fromkeys(constraints):
            constraint.problem = None
            self._mirror.remove_row(constraint._row)

    def optimize(self) -> str:
        """Solve the model. Unlike optlang's own, this never tries again with presolve: every status is proven."""
        self._mirror._require_idle()
        options = self.configuration._solve_options()
        self._status = self._objective_value = None
        result = self._updated_mirror().solve(options, *[sys.stdout] * (self.configuration.verbosity >= 2))
        self._objective_value = result.objective + 0.0 if has_solution(result, options) else math.nan
        status: str = _STATUSES.get(result.status, result.status.value)
        if ran_out_of_memory(result):
            status = interface.MEMORY_LIMIT
        self._status = status
        return status

    def _values(self, field: str, lines: Iterable[Column | Row]) -> list[float]:
        """Read a field of the last result. As with GLPK, a row or column that it does not know gets zero."""
        if self._mirror.result is None:
            return [0.0 for _ in lines]
        numbers, places = getattr(self._mirror.result, field), self._mirror.places
        return [numbers.item(places[line]) + 0.0 if line in places else 0.0 for line in lines]

    def _duals(self, field: str, lines: Iterable[Column | Row]) -> list[float]:
        if self.is_integer:
            raise ValueError("Dual values are not well-defined for integer problems")
        return self._values(field, lines)

    def _get_primal_values(self) -> list[float]:
        return self._values("x", self._mirror.columns)

    def _get_reduced_costs(self) -> list[float]:
        return self._duals("reduced_costs", self._mirror.columns)

    def _get_shadow_prices(self) -> list[float]:
        return self._duals("duals", self._mirror.rows)

    def to_lp(self) -> str:
        text = io.BytesIO()
        write(self.problem.model, text, format="lp")
        return text.getvalue().decode()

    @classmethod
    def from_lp(cls, lp_form: str) -> Model:
        return cls(problem=read(io.BytesIO(lp_form.encode()), format="lp"))

    def __getstate__(self) -> dict[str, Any]:
        """Return the model's numbers and its basis, which are far quicker to copy than expressions."""
        solver, names = self.problem, (self.name, self._objective.name)
        state = {"model": solver.model, "basis": solver.basis, "names": names, "status": self.status}
        return state | {"configuration": self.configuration, "types": [each.type for each in self._variables]}

    def __setstate__(self, state: dict[str, Any]) -> None:
        interface.Model.__init__(self, name=state["names"][0], problem=state["model"])
        self._objective.name = state["names"][1]
        for variable, kind in zip(self._variables, state["types"], strict=True):
            variable._type = kind
        self.configuration = Configuration.clone(state["configuration"], self)
        self.problem.basis = state["basis"]
        if state["status"] == interface.OPTIMAL:  # as with GLPK, a copy of a solved model is solved
            self.optimize()


def _without(container: Any, items: list[Any], noun: str) -> Any:
    """Return optlang's container without these items, all of which it must have."""
    for item in items:
        if item not in container:
            raise LookupError(f"{noun} {item.name} not in solver")
    gone = {item.name for item in items}
    if len(gone) > 1:  # each deletion renumbers the rest
        return Container(item for item in container if item.name not in gone)
    del container[gone.pop()]
    return container


def _sides(bounds: Any) -> list[float | None]:
    return [bound if math.isfinite(bound) else None for bound in bounds.tolist()]
