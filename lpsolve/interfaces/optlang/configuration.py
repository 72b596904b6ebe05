"""The settings of an optlang model, as options of a solve."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

from optlang import interface

from lpsolve.options import Options, parse_options


class Configuration(interface.MathematicalProgrammingConfiguration):  # type: ignore[misc]
    """optlang's settings. The dict `options` takes any option of `lpsolve.solve`, and overrides the settings."""

    def __init__(
        self,
        problem: Any = None,
        *,
        presolve: bool | str = "auto",
        verbosity: int = 0,
        timeout: float | None = None,
        tolerances: Mapping[str, float] | None = None,
        options: Mapping[str, Any] | None = None,
    ) -> None:
        self._tolerances = {"feasibility": Options.feasibility_tolerance, "optimality": Options.optimality_tolerance}
        super().__init__(problem)
        self.presolve, self.verbosity, self.timeout, self.options = presolve, verbosity, timeout, dict(options or {})
        for name in self._tolerances.keys() & (tolerances or {}).keys():
            self._set_tolerance(name, (tolerances or {})[name])

    @classmethod
    def clone(cls, config: Any, problem: Any = None, **keywords: Any) -> Configuration:
        """Copy a configuration. That of another interface is copied without its `options`, which would not be ours."""
        settings = {name: getattr(config, name) for name in ("presolve", "verbosity", "timeout")}
        options = config.options if isinstance(config, Configuration) else None
        return cls(problem, **settings, tolerances=config.tolerances.to_dict(), options=options)

    @property
    def presolve(self) -> bool | str:
        return self._presolve

    @presolve.setter
    def presolve(self, value: bool | str) -> None:
        if value not in (True, False, "auto"):
            raise ValueError(f"presolve must be True, False or 'auto', not {value!r}")
        self._presolve = value

    @property
    def verbosity(self) -> int:
        return self._verbosity

    @verbosity.setter
    def verbosity(self, value: int) -> None:
        if value not in range(4):
            raise ValueError(f"verbosity must be 0, 1, 2 or 3, not {value!r}")
        self._verbosity = value

    @property
    def timeout(self) -> float | None:
        return self._timeout

    @timeout.setter
    def timeout(self, value: float | None) -> None:
        parse_options({"time_limit": value})
        self._timeout = value

    def _set_tolerance(self, name: str, value: float) -> None:
        parse_options({f"{name}_tolerance": value})
        self._tolerances[name] = value

    def _tolerance_functions(self) -> dict[str, Any]:
        return {n: (partial(self._tolerances.get, n), partial(self._set_tolerance, n)) for n in self._tolerances}

    def _solve_options(self) -> dict[str, Any]:
        """Translate the settings into options of a solve. The gap is GLPK's, which cobra's algorithms count on."""
        tolerances = {f"{name}_tolerance": value for name, value in self._tolerances.items()}
        return {"presolve": bool(self.presolve), "time_limit": self.timeout, "mip_gap": 0.0} | tolerances | self.options

    def __getstate__(self) -> dict[str, Any]:
        settings = {name: getattr(self, name) for name in ("presolve", "verbosity", "timeout", "options")}
        return settings | {"tolerances": self._tolerances}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Configuration.__init__(self, **state)
