"""A persistent solver for Pyomo. Importing this module lets ``SolverFactory("lpsolve")`` find it."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Callable, Iterable, Sequence
from functools import wraps
from operator import attrgetter
from types import SimpleNamespace
from typing import Any, NamedTuple

from lpsolve._version import __version__
from lpsolve.api.solver.exclusion import Exclusive, exclusive
from lpsolve.interfaces.hosting import CHANGED, has_solution
from lpsolve.interfaces.mirror import Column, Mirror, Row
from lpsolve.interfaces.pyomo.components import ModelState, refuse_unknown_components
from lpsolve.options import LastPoint
from lpsolve.result import Result, Status

try:
    from pyomo.common.collections import ComponentMap
    from pyomo.common.config import ConfigValue
    from pyomo.contrib.solver.common import util
    from pyomo.contrib.solver.common.base import Availability, LegacySolverWrapper, PersistentSolverBase
    from pyomo.contrib.solver.common.config import PersistentBranchAndBoundConfig
    from pyomo.contrib.solver.common.factory import SolverFactory
    from pyomo.contrib.solver.common.persistent import PersistentSolverMixin, PersistentSolverUtils
    from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
    from pyomo.contrib.solver.common.solution_loader import PersistentSolutionLoader
    from pyomo.core.expr.numvalue import is_constant, value
    from pyomo.repn import generate_standard_repn
except ImportError as error:
    raise ImportError("this needs a recent Pyomo: pip install 'lpsolve[pyomo]'") from error

__all__ = ["PyomoSolver"]

_CONDITIONS = {
    Status.OPTIMAL: TerminationCondition.convergenceCriteriaSatisfied,
    Status.INFEASIBLE: TerminationCondition.provenInfeasible,
    Status.UNBOUNDED: TerminationCondition.unbounded,
    Status.TIME_LIMIT: TerminationCondition.maxTimeLimit,
    Status.ITERATION_LIMIT: TerminationCondition.iterationLimit,
    Status.NODE_LIMIT: TerminationCondition.iterationLimit,
    Status.OBJECTIVE_LIMIT: TerminationCondition.objectiveLimit,
    Status.INTERRUPTED: TerminationCondition.interrupted,
    Status.NUMERICAL_FAILURE: TerminationCondition.error,
}
_OPTIONS = {"threads": "threads", "time_limit": "time_limit", "rel_gap": "mip_gap", "abs_gap": "mip_absolute_gap"}


class _Formula(NamedTuple):
    """The parts of a constraint or an objective that parameters may change, as Pyomo's expressions."""

    terms: list[tuple[Column, Any]]
    constant: Any
    lower: Any = None
    upper: Any = None


class _Loader(PersistentSolutionLoader):  # type: ignore[misc]
    def get_number_of_solutions(self) -> int:
        self._assert_solution_still_valid()
        return int(self._solver._solution is not None)


def _when_idle(edit: Callable[..., Any]) -> Callable[..., Any]:
    """Refuse an edit during a solve, before Pyomo has recorded it."""

    @wraps(edit)
    def guarded(self: PyomoSolver, *arguments: Any, **keywords: Any) -> Any:
        self._mirror._require_idle()
        return edit(self, *arguments, **keywords)

    return guarded


class PyomoSolver(Exclusive, PersistentSolverMixin, PersistentSolverUtils, PersistentSolverBase):  # type: ignore[misc]
    """Solve Pyomo's linear and integer models with lpsolve, and again from the last basis after any change.

    It takes the configuration of Pyomo's persistent solvers; ``solver_options`` are those of `lpsolve.solve`.
    ``results.extra_info.result`` is the `lpsolve.Result`.
    """

    CONFIG = PersistentBranchAndBoundConfig()
    CONFIG.declare(
        "warmstart_discrete_vars",
        ConfigValue(default=False, domain=bool, description="Start a search from the values of the integer variables."),
    )

    def __init__(self, *, treat_fixed_vars_as_params: bool = True, **configuration: Any) -> None:
        PersistentSolverBase.__init__(self, **configuration)
        self._last_results_object: Any = None
        self._reset(treat_fixed_vars_as_params)

    def _reset(self, treat_fixed_vars_as_params: bool) -> None:
        active = self._active_config
        PersistentSolverUtils.__init__(self, treat_fixed_vars_as_params=treat_fixed_vars_as_params)
        self._active_config: Any = active
        self._mirror = Mirror()
        self._columns: dict[int, Column] = {}  # by the id of the variable
        self._rows: dict[Any, Row] = {}
        self._mutable_columns: dict[int, Column] = {}
        self._mutable_rows: dict[Row, _Formula] = {}
        self._costs = _Formula([], 0)
        self._forget_solution()

    def available(self) -> Any:
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        return tuple(map(int, re.findall(r"\d+", __version__)[:3]))

    @exclusive
    def solve(self, model: Any, **configuration: Any) -> Any:
        try:
            return super().solve(model, **configuration)
        finally:  # Pyomo does not restore its configuration if the solve raises
            self._active_config = self.config

    add_constraints = _when_idle(PersistentSolverUtils.add_constraints)
    add_variables = _when_idle(PersistentSolverUtils.add_variables)
    remove_constraints = _when_idle(PersistentSolverUtils.remove_constraints)
    remove_sos_constraints = _when_idle(PersistentSolverUtils.remove_sos_constraints)
    remove_variables = _when_idle(PersistentSolverUtils.remove_variables)
    set_objective = _when_idle(PersistentSolverUtils.set_objective)
    update_variables = _when_idle(PersistentSolverUtils.update_variables)

    @_when_idle
    def add_block(self, block: Any) -> None:
        refuse_unknown_components(block)
        super().add_block(block)

    @_when_idle
    def set_instance(self, model: Any) -> None:
        self._reset(self._treat_fixed_vars_as_params)
        self.add_block(model)
        self._model = model  # last, so that a model that was refused is read anew

    @_when_idle
    def update(self, timer: Any = None) -> None:
        if self._active_config.auto_updates.check_for_new_or_removed_constraints:
            refuse_unknown_components(self._model)
        try:
            super().update(timer)
        except BaseException:  # Pyomo's records may now hold what the mirror refused
            self._model = None
            raise

    def _forget_solution(self) -> None:
        self._solution: Result | None = None
        if self._last_results_object is not None:
            self._last_results_object.solution_loader.invalidate()

    def _add_variables(self, variables: list[Any]) -> None:
        for variable in variables:
            self._columns[id(variable)] = self._mirror.add_column(variable)
        self._update_variables(variables)

    def _update_variables(self, variables: list[Any]) -> None:
        for variable in variables:
            self._forget_solution()
            column = self._columns[id(variable)]
            self._read_bounds(column)
            if all(bound is None or is_constant(bound) for bound in (variable.lower, variable.upper)):
                self._mutable_columns.pop(id(variable), None)
            else:
                self._mutable_columns[id(variable)] = column

    def _read_bounds(self, column: Column) -> None:
        variable = column.owner
        if variable.fixed:
            if variable.value is None:
                raise ValueError(f"the variable {variable.name} is fixed, but has no value")
            self._mirror.set_column(column, variable.value, variable.value, False)
        elif variable.is_continuous() or variable.is_integer():
            lower, upper = variable.bounds
            self._mirror.set_column(column, lower, upper, variable.is_integer())
        else:
            raise util.IncompatibleModelError(f"the domain of {variable.name} is no interval of reals or integers")

    def _remove_variables(self, variables: list[Any]) -> None:
        for variable in variables:
            self._forget_solution()
            self._mirror.remove_column(self._columns.pop(id(variable)))
            self._mutable_columns.pop(id(variable), None)

    def _linear(self, owner: Any, expression: Any) -> tuple[list[tuple[Column, Any]], Any]:
        form = generate_standard_repn(expression, quadratic=False, compute_values=False)
        if form.nonlinear_expr is not None:
            raise util.IncompatibleModelError(f"lpsolve takes linear expressions only, and {owner.name} is not linear")
        columns = [self._columns[id(variable)] for variable in form.linear_vars]
        return list(zip(columns, form.linear_coefs, strict=True)), form.constant

    def _add_constraints(self, cons: list[Any]) -> None:
        for constraint in cons:
            self._forget_solution()
            lower, body, upper = constraint.to_bounded_expression()
            formula = _Formula(*self._linear(constraint, body), lower, upper)
            row = self._rows[constraint] = self._mirror.add_row(constraint)
            self._read_row(row, formula)
            mutable = _mutable(formula.terms)
            if mutable or not all(part is None or is_constant(part) for part in formula[1:]):
                self._mutable_rows[row] = formula._replace(terms=mutable)

    def _read_row(self, row: Row, formula: _Formula) -> None:
        for column, coefficient in formula.terms:
            self._mirror.set_coefficient(row, column, value(coefficient))
        constant = value(formula.constant)
        lower = None if formula.lower is None else value(formula.lower) - constant
        upper = None if formula.upper is None else value(formula.upper) - constant
        self._mirror.set_row(row, lower, upper)

    def _remove_constraints(self, cons: list[Any]) -> None:
        for constraint in cons:
            if (row := self._rows.pop(constraint, None)) is not None:  # if not, Pyomo raises the error
                self._forget_solution()
                self._mirror.remove_row(row)
                self._mutable_rows.pop(row, None)

    def _add_sos_constraints(self, cons: list[Any]) -> None:
        for constraint in cons:
            self._forget_solution()
            if constraint.level not in (1, 2):
                raise util.IncompatibleModelError(f"{constraint.name} is a set of type {constraint.level}, not 1 or 2")
            members = list(constraint.get_items())
            columns = [self._columns[id(variable)] for variable, _ in members]
            self._mirror.add_set(constraint, constraint.level, columns, [value(weight) for _, weight in members])

    @_when_idle
    def add_sos_constraints(self, cons: list[Any]) -> None:
        super().add_sos_constraints(cons)
        # Pyomo records these from a spent generator, and would drop a variable that a set needs.
        for constraint in cons:
            members = self._vars_referenced_by_con[constraint] = list(constraint.get_variables())
            for variable in members:
                self._referenced_variables[id(variable)][1][constraint] = None

    def _remove_sos_constraints(self, cons: list[Any]) -> None:
        for constraint in cons:
            self._forget_solution()
            self._mirror.remove_set(constraint)

    def _set_objective(self, obj: Any) -> None:
        self._forget_solution()
        formula = _Formula([], 0) if obj is None else _Formula(*self._linear(obj, obj.expr))
        self._mirror.clear_costs()
        self._mirror.sense = "min" if obj is None or obj.is_minimizing() else "max"
        self._read_costs(formula)
        self._costs = formula._replace(terms=_mutable(formula.terms))

    def _read_costs(self, formula: _Formula) -> None:
        for column, coefficient in formula.terms:
            self._mirror.set_cost(column, value(coefficient))
        self._mirror.offset = float(value(formula.constant))

    def _add_parameters(self, params: list[Any]) -> None:
        """Parameters are read through the formulas that hold them."""

    _remove_parameters = _add_parameters

    @_when_idle
    def update_parameters(self) -> None:
        self._forget_solution()
        for column in self._mutable_columns.values():
            self._read_bounds(column)
        for row, formula in self._mutable_rows.items():
            self._read_row(row, formula)
        self._read_costs(self._costs)

    def _options(self) -> dict[str, Any]:
        config = self._active_config
        options = {ours: config[theirs] for theirs, ours in _OPTIONS.items() if config[theirs] is not None}
        if config.warmstart_discrete_vars and self._mirror.integers:
            options["initial"] = self._start()
        return options | dict(config.solver_options.items())

    def _start(self) -> list[float]:
        """List the integer variables' values. Those that the last solve loaded are not a start that the user made."""
        last, places = self._mirror.result, self._mirror.places
        given = {each: each.owner.value for each in self._mirror.columns if each.is_integer}
        given = {column: number for column, number in given.items() if number is not None}
        values = [given.get(column, math.nan) for column in self._mirror.columns]
        is_last = last is not None and all(each in places and last.x[places[each]] == given[each] for each in given)
        return LastPoint(values) if is_last else values

    def _solve(self) -> Any:
        config, options, log = self._active_config, self._options(), io.StringIO()
        self._forget_solution()
        if config.symbolic_solver_labels and self._mirror.name_of is None:
            self._mirror.name_of = attrgetter("name")
            self._mirror.note_new_names()
        before = None if options.get("callback") is None else ModelState(self._model)
        config.timer.start("optimize")
        try:
            result = self._mirror.solve(options, log, *config.tee)
        finally:
            config.timer.stop("optimize")
        if before is not None and before != ModelState(self._model):
            raise RuntimeError(CHANGED)
        self._solution = result if has_solution(result, options) else None
        results = self._results(result)
        results.solver_config, results.solver_log = config, log.getvalue()
        if result.status is not Status.OPTIMAL and config.raise_exception_on_nonoptimal_result:
            raise util.NoOptimalSolutionError
        if config.load_solutions:
            if self._solution is None:
                raise util.NoFeasibleSolutionError
            results.solution_loader.load_solution()
        return results

    def _results(self, result: Result) -> Any:
        results = Results()
        results.solution_loader = _Loader(self, self._model)
        results.solver_name, results.solver_version = self.name, self.version()
        results.termination_condition = _CONDITIONS[result.status]
        if self._solution is not None:
            is_optimal = result.status is Status.OPTIMAL
            results.solution_status = SolutionStatus.optimal if is_optimal else SolutionStatus.feasible
        if self._objective is not None:
            results.incumbent_objective = None if self._solution is None else result.objective
            results.objective_bound = result.bound
        results.timing_info.lpsolve_time = result.stats["seconds"]["total"]
        results.extra_info.result = result
        return results

    def _by_variable(self, numbers: Sequence[float], variables: Iterable[Any] | None) -> Any:
        columns = self._mirror.columns if variables is None else [self._columns[id(each)] for each in variables]
        places = self._mirror.places
        return ComponentMap((column.owner, numbers[places[column]]) for column in columns)

    def _get_primals(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        if self._solution is None:
            raise util.NoSolutionError
        return self._by_variable((self._solution.x + 0.0).tolist(), vars_to_load)

    def _get_reduced_costs(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        if self._solution is None:
            raise util.NoReducedCostsError
        return self._by_variable(self._solution.reduced_costs.tolist(), vars_to_load)

    def _get_duals(self, cons_to_load: Sequence[Any] | None = None) -> dict[Any, float]:
        if self._solution is None:
            raise util.NoDualsError
        duals, places = self._solution.duals.tolist(), self._mirror.places
        return {
            each: duals[places[self._rows[each]]] for each in (self._rows if cons_to_load is None else cons_to_load)
        }


class _ClassicSolver(LegacySolverWrapper, PyomoSolver):  # type: ignore[misc]
    """The solver with Pyomo's classic interface, which is what ``pyomo.environ.SolverFactory`` makes."""

    records_solutions = False  # filling ``model.solutions`` takes time, but the command ``pyomo`` looks there

    def _solution_handler(self, load_solutions: bool, model: Any, *results: Any) -> Any:
        if not (load_solutions and self.records_solutions):
            return super()._solution_handler(load_solutions, model, *results)
        classic = super()._solution_handler(False, model, *results)
        model.solutions.load_from(classic)
        classic.solution.clear()
        return classic

    def _map_results(self, model: Any, results: Any) -> Any:
        classic, solution = super()._map_results(model, results)
        # Not as an item, since those are written to the results' file.
        vars(classic)["extra_info"] = SimpleNamespace(result=results.extra_info.result)
        return classic, solution

    def warm_start_capable(self) -> bool:
        return True

    def solve(self, model: Any, *arguments: Any, warmstart: bool | None = None, **keywords: Any) -> Any:
        """Solve on a copy of the configuration, since Pyomo writes a call's arguments into that."""
        self._require_idle()
        kept = self.config
        config = self.__dict__["config"] = kept(preserve_implicit=True)
        try:
            if warmstart is not None:
                config.warmstart_discrete_vars = warmstart
            return super().solve(model, *arguments, **keywords)
        finally:
            self.__dict__["config"] = self._active_config = kept

    def _map_config(self, **arguments: Any) -> None:
        """Add a call's options to the solver's, as Pyomo's classic solvers do."""
        for name in arguments.keys() & {"options", "solver_options"}:
            arguments[name] = dict(self.options.items()) | dict(arguments[name].items())
        super()._map_config(**arguments)


def _mutable(terms: list[tuple[Column, Any]]) -> list[tuple[Column, Any]]:
    """Keep the terms whose coefficients depend on parameters."""
    return [(column, coefficient) for column, coefficient in terms if not is_constant(coefficient)]


SolverFactory.register("lpsolve", doc="Persistent interface to lpsolve")(PyomoSolver, _ClassicSolver)
