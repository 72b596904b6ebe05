"""Limits that cover a series of solves."""

from __future__ import annotations

from time import perf_counter
from typing import Any

from lpsolve.api.solve import solve
from lpsolve.model import Model
from lpsolve.result import Result


class Allowance:
    """Options whose limits on time and iterations cover a series of solves."""

    def __init__(self, options: dict[str, Any]) -> None:
        self.options: dict[str, Any] = options | {"objective_limit": None}
        self._began, self._iterations = perf_counter(), 0

    def left(self) -> dict[str, Any]:
        spent = {"time_limit": perf_counter() - self._began, "iteration_limit": self._iterations}
        limited = [name for name in spent if self.options.get(name) is not None]
        return self.options | {name: max(self.options[name] - spent[name], 0) for name in limited}

    def solve(self, model: Model, **options: Any) -> Result:
        """The models of an analysis are not the user's, so the user's start is not for them."""
        return self.charged(solve(model, **self.left() | {"initial": None} | options))

    def charged(self, result: Result) -> Result:
        self._iterations += result.iterations
        return result
