"""A series of solves that draw on one budget."""

from __future__ import annotations

from typing import Any

from lpsolve.api.solve import solve
from lpsolve.control.budget import Budget
from lpsolve.model import Model
from lpsolve.options import parse_options
from lpsolve.result import Result


class Allowance:
    """The options for a series of solves, whose limits on time and iterations cover them all."""

    def __init__(self, options: dict[str, Any]) -> None:
        self.options: dict[str, Any] = options | {"objective_limit": None}
        limits = parse_options(self.options)
        self.budget = Budget(limits.time_limit, limits.iteration_limit)

    def left(self) -> dict[str, Any]:
        """Return the options for the next solve, with what is left of each limit that was set."""
        left = {"time_limit": self.budget.seconds_left(), "iteration_limit": max(self.budget.iterations_left(), 0)}
        return self.options | {name: rest for name, rest in left.items() if self.options.get(name) is not None}

    def solve(self, model: Model, **options: Any) -> Result:
        """Solve a model that an analysis has derived. The user's initial values do not apply to it."""
        return self.charged(solve(model, **self.left() | {"initial": None} | options))

    def charged(self, result: Result) -> Result:
        """Charge a result's iterations to the budget, and return the result."""
        self.budget.iterations += result.iterations
        return result
