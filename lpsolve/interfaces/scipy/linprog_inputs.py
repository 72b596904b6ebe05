"""Read `linprog`'s arguments as SciPy does: the same forms are taken, and the same kinds of error raised."""

from __future__ import annotations

import dataclasses
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from basis.parallel.blas import prepare_blas
from basis.sparse.storage import Csc, Floats, as_csc
from lpsolve.interfaces.scipy.stacking import column_bounds, is_finite, row_bounds, stack_dense
from lpsolve.model import Model
from lpsolve.options import Options, parse_options

DEFAULT_BOUNDS = (0, None)
LEGACY_METHODS = ("simplex", "revised simplex", "interior-point")
METHODS = ("highs", "highs-ds", "highs-ipm", *LEGACY_METHODS)

_OURS = {option.name: option.name for option in dataclasses.fields(Options) if option.metadata["kind"]}
_OPTION_NAMES = _OURS | {
    "maxiter": "iteration_limit",
    "mip_max_nodes": "node_limit",
    "mip_rel_gap": "mip_gap",
    "mip_abs_gap": "mip_absolute_gap",
    "primal_feasibility_tolerance": "feasibility_tolerance",
    "dual_feasibility_tolerance": "optimality_tolerance",
    "simplex_dual_edge_weight_strategy": "pricing",
}
_PRICINGS = {"dantzig": "devex", "devex": "devex", "steepest": "steepest-edge", "steepest-devex": "auto"}
# These steer algorithms that we do not have.
_IDLE_OPTIONS = ("ipm_optimality_tolerance",)
_LEGACY_OPTIONS = (
    *("tol", "autoscale", "rr", "rr_method", "bland", "maxupdate", "mast", "pivot"),
    *("alpha0", "beta", "sparse", "lstsq", "sym_pos", "cholesky", "pc", "ip", "permc_spec"),
)
_INVALID = "Invalid input for linprog: "  # programs match on SciPy's prefix
_NOTHING = np.empty(0)
_NONNEGATIVE = np.array([0, np.inf])


def read_problem(c: Any, A_ub: Any, b_ub: Any, A_eq: Any, b_eq: Any, bounds: Any) -> tuple[Model, int]:
    """Return the model of `linprog`'s arrays, and the number of its first rows that are inequalities."""
    if c is None:
        raise TypeError(f"{_INVALID}c must be given")
    costs = read_vector(c, "c").copy()
    columns = len(costs)
    if columns == 0:
        raise ValueError(f"{_INVALID}c must be a 1-D array with at least one entry")
    top = _matrix(A_ub, "A_ub", columns)
    limits = read_vector(b_ub, "b_ub", top.shape[0], "row of A_ub")
    bottom = _matrix(A_eq, "A_eq", columns)
    levels = read_vector(b_eq, "b_eq", bottom.shape[0], "row of A_eq")
    row_lower, row_upper = row_bounds(limits, levels)
    col_lower, col_upper = column_bounds(_pairs(bounds, columns), columns)
    model = Model._unchecked(
        matrix=_stacked(top, bottom),
        c=costs,
        row_lower=row_lower,
        row_upper=row_upper,
        col_lower=col_lower,
        col_upper=col_upper,
        sense="min",
        offset=0.0,
        name="",
        objective_name="",
    )
    return model, len(limits)


def read_vector(given: Any, name: str, size: int | None = None, counted: str = "") -> Floats:
    """Read an argument as a finite vector. Dimensions of length one are dropped, and None is empty."""
    vector = _NOTHING if given is None else _numbers(given, name)
    if vector.ndim != 1:
        vector = vector.reshape(1) if vector.size == 1 else vector.squeeze()
    if vector.ndim != 1:
        raise ValueError(f"{_INVALID}{name} must be a 1-D array, not of shape {vector.shape}")
    if size is not None and len(vector) != size:
        raise ValueError(f"{_INVALID}{name} must have one value for each {counted}, {size}, not {len(vector)}")
    _require_finite(vector, name)
    return vector


def _numbers(given: Any, name: str) -> Floats:
    try:
        return np.asarray(given, np.float64, "C")
    except ValueError as error:
        raise TypeError(f"{_INVALID}{name} must be an array of numbers: {error}") from None


def _require_finite(values: Floats, name: str) -> None:
    if not is_finite(values):
        raise ValueError(f"{_INVALID}{name} must not contain values inf, nan, or None")


def _matrix(given: Any, name: str, columns: int) -> Any:
    if given is None:
        return np.empty((0, columns))
    is_sparse = hasattr(given, "tocsc")
    matrix = given if is_sparse else _numbers(given, name)
    if matrix.ndim != 2 or matrix.shape[1] != columns:
        raise ValueError(
            f"{_INVALID}{name} must have exactly two dimensions, and a column for each of the {columns} entries of c, "
            f"not shape {matrix.shape}"
        )
    if not is_sparse:
        _require_finite(matrix, name)
        return matrix
    try:
        return as_csc(matrix, name).to_scipy()
    except ValueError as error:
        raise ValueError(f"{_INVALID}{error}") from None


def _stacked(top: Any, bottom: Any) -> Csc:
    if isinstance(top, np.ndarray) and isinstance(bottom, np.ndarray):
        return stack_dense(top, bottom)
    import scipy.sparse as sp

    return as_csc(sp.vstack([sp.csc_array(top), sp.csc_array(bottom)], format="csc"))


def _pairs(bounds: Any, columns: int) -> Floats:
    """Read the bounds as one (lower, upper) for each column, or one for all."""
    if bounds is None or bounds is DEFAULT_BOUNDS:
        return _NONNEGATIVE
    try:
        pairs = np.asarray(bounds, np.float64, "C")
    except (TypeError, ValueError) as error:
        kind = TypeError if isinstance(error, TypeError) else ValueError
        raise kind(f"{_INVALID}unable to interpret bounds: {error}") from None
    if pairs.shape in ((columns, 2), (2,), (1, 2), (2, 1)):
        return pairs
    if pairs.shape in ((0,), (1, 0)):
        return _NONNEGATIVE
    raise ValueError(f"{_INVALID}bounds must be one (min, max) pair or {columns} of them, not of shape {pairs.shape}")


def read_options(given: Mapping[str, Any], method: str) -> dict[str, Any]:
    """Translate SciPy's options into ours, and `disp`. As in SciPy, a bad name or value warns, and is passed over."""
    options, unknown = {}, {}
    for name, value in given.items():
        if value is None or (name in _LEGACY_OPTIONS and method in LEGACY_METHODS):
            continue
        try:
            if name in _OPTION_NAMES:
                options.update(_translated(name, value))
            elif name == "disp":
                if value not in (True, False):
                    raise ValueError("it must be True or False")
                options[name] = value
            elif name not in _IDLE_OPTIONS:
                unknown[name] = value
            elif not value >= 0:
                raise ValueError("it must not be negative")
        except (TypeError, ValueError) as error:
            warn(f"Option {name} is {value!r}, so its default is used: {error}", stacklevel=3)
    if unknown:
        warn(f"Unrecognized options detected: {unknown}. They are ignored.", stacklevel=3)
    return options


def _translated(name: str, value: Any) -> dict[str, Any]:
    if name == "simplex_dual_edge_weight_strategy":
        if str(value).lower() not in _PRICINGS:
            raise ValueError(f"it must be one of {', '.join(_PRICINGS)}")
        value = _PRICINGS[value.lower()]
    elif name in ("maxiter", "mip_max_nodes", "node_limit") and isinstance(value, float) and value.is_integer():
        value = int(value)
    elif name == "presolve" and value in (0, 1):
        value = bool(value)
    option = {_OPTION_NAMES[name]: value}
    parse_options(option)
    return option


def warn(message: str, stacklevel: int) -> None:
    """Issue SciPy's OptimizeWarning."""
    prepare_blas()
    from scipy.optimize import OptimizeWarning

    warnings.warn(message, OptimizeWarning, stacklevel=stacklevel + 1)
