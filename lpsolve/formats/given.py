"""Make a model of what a user gives in place of one: a file's name, or a PuLP problem."""

from __future__ import annotations

import os
import sys
from typing import Any, Protocol, TypeAlias

from lpsolve.formats.models import read
from lpsolve.model import Model


class PulpProblem(Protocol):
    def variablesDict(self) -> Any: ...


ModelLike: TypeAlias = Model | str | os.PathLike[str] | PulpProblem


def as_model(given: ModelLike) -> Model:
    """Return a model as it is, read the file that is named, or translate a PuLP problem."""
    if isinstance(given, Model):
        return given
    if isinstance(given, str | os.PathLike):
        return read(given)
    if "pulp" in sys.modules and isinstance(given, sys.modules["pulp"].LpProblem):
        from lpsolve.formats.pulp_problems import to_model

        return to_model(given).model
    raise TypeError(f"model must be a Model, a file's name or a PuLP problem, not {type(given).__name__}")
