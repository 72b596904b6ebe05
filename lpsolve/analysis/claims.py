"""Check the form of a result that a user hands back. It may have been edited, or built for another solver's answer."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from basis.sparse.storage import as_floats
from lpsolve.model import Axis, Model, aligned_with
from lpsolve.result import Result, Status, checked_basis


def checked_result(model: Model, result: Result) -> Result:
    """Return a copy of a result with a `Status`, and with arrays that fit the model. What it claims may be untrue."""
    if not (isinstance(model, Model) and isinstance(result, Result)):
        raise TypeError(f"expected a Model and its Result, not {type(model).__name__} and {type(result).__name__}")
    if result.model.shape != model.shape:
        raise ValueError(f"the result is of a model of shape {result.model.shape}, not {model.shape}")
    basis = checked_basis(result.basis, "result.basis")
    if (len(basis.rows), len(basis.columns)) != model.shape:
        raise ValueError(f"result.basis has shape {len(basis.rows), len(basis.columns)}, not {model.shape}")
    axes: dict[str, Axis] = {"x": "col", "reduced_costs": "col", "row_activity": "row", "duals": "row"}
    if result.farkas is not None:
        axes["farkas"] = "row"
    if result.ray is not None:
        axes["ray"] = "col"
    numbers = {"objective": _shaped(result.objective, (), "result.objective")}
    for name, axis in axes.items():
        values = aligned_with(model, axis, getattr(result, name), f"result.{name}")
        numbers[name] = _shaped(values, (model.shape[axis == "col"],), f"result.{name}")
    return replace(result, status=Status(result.status), basis=basis, **numbers)


def _shaped(values: Any, shape: tuple[int, ...], name: str) -> Any:
    array = as_floats(values, name)
    if array.shape != shape:
        raise ValueError(f"{name} must have shape {shape}, not {array.shape}")
    return array if shape else float(array)
