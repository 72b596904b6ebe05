"""Describe a model before it is solved: its sizes, the ranges of its numbers, what presolve removes, and its blocks."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from basis.scaling.scale import scale
from basis.sparse.storage import Floats
from lpsolve.analysis.claims import checked_result
from lpsolve.analysis.inspection.advice import advice
from lpsolve.analysis.inspection.blocks import Blocks, find_blocks
from lpsolve.analysis.inspection.presolving import Outcome, presolved
from lpsolve.analysis.inspection.scaled import Scaled, as_given, as_scaled
from lpsolve.formats.given import ModelLike, as_model
from lpsolve.model import KINDS, Model, counted, is_binary, matrix_of, relaxation_of
from lpsolve.options import Options, parse_options
from lpsolve.result import Result


@dataclass(frozen=True, eq=False, repr=False)
class Inspection:
    """What can be told of a model without solving it.

    Attributes
    ----------
    model : Model
        The model that is described.
    rows, columns : mapping
        How many there are of each kind of bounds: "lower", "upper", "both", "fixed" and "free".
    scaling : str
        The method behind `scaled_ranges`.
    ranges, scaled_ranges : mapping
        The least and the greatest size of the finite nonzeros, or None, for "matrix", "costs", "rhs" and "bounds".
        The scaled ones are what the simplex works with if presolve is off.
    presolved : Model or None
        None unless `presolve_outcome` is "reduced". Of an integer model, this is the presolved relaxation.
    reductions : mapping
        How often presolve applied each reduction.
    blocks : (rows, columns) or None
        The block of each row and column, or -1 for a linking one.
    warnings : list of str
        Each names rows or columns, and says what to do about them.
    presolve_outcome : {"reduced", "unchanged", "no optimum"}
        The last is what presolve has seen signs of; a solve proves it. None in a pickle of release 0.1.
    """

    model: Model
    rows: Mapping[str, int]
    columns: Mapping[str, int]
    scaling: str
    ranges: Mapping[str, tuple[float, float] | None]
    scaled_ranges: Mapping[str, tuple[float, float] | None]
    presolved: Model | None
    reductions: Mapping[str, int]
    blocks: Blocks | None
    warnings: list[str]
    presolve_outcome: Outcome | None = None

    @property
    def integrality(self) -> dict[str, int]:
        """How many columns are "continuous", "binary", other "integer", "semicontinuous" and "semi-integer"."""
        counts = dict(zip(KINDS, np.bincount(self.model.integrality, minlength=len(KINDS)).tolist(), strict=True))
        binaries = int(np.count_nonzero(is_binary(self.model)))
        return counts | {"binary": binaries, "integer": counts["integer"] - binaries}

    def __repr__(self) -> str:
        return f"<Inspection of {self.model!r}: {counted(len(self.warnings), 'warning')}>"

    def plot(self, file: str | os.PathLike[str], result: Result | None = None) -> None:
        """Draw the blocks, the exponents before and after scaling, and a basis before and after P4. Needs matplotlib.

        Parameters
        ----------
        file : path
            Its suffix tells the format: ``.png``, ``.svg`` or ``.pdf``.
        result : Result, optional
            Whose basis to draw. By default the model, or its relaxation, is solved.
        """
        from lpsolve.analysis.inspection.pictures import draw, picture_format
        from lpsolve.api.solve import solve

        format = picture_format(file)
        result = solve(relaxation_of(self.model), scaling=self.scaling) if result is None else result
        draw(self.model, self.blocks, self.scaling, checked_result(self.model, result), file, format)


def inspect(model: ModelLike, *, scaling: str = Options.scaling) -> Inspection:
    """Describe a model, and warn of what may make it hard to solve or is likely a mistake.

    Parameters
    ----------
    model : Model, path or PuLP problem
        The model to describe. It is not solved.
    scaling : str
        As for `solve`.

    Examples
    --------
    >>> found = inspect(Model([1, 1], [[1000, 1], [0, 0]], 0, 1))
    >>> found.ranges["matrix"], found.warnings
    ((1.0, 1000.0), ["Empty rows: row 'R1'. Add their terms, or remove them."])
    """
    model = as_model(model)
    relaxation = relaxation_of(model)
    scaled = as_scaled(relaxation, parse_options({"scaling": scaling}).scaling)
    outcome, reduction = presolved(relaxation)
    return Inspection(
        model=model,
        rows=_kinds(model.row_lower, model.row_upper),
        columns=_kinds(model.col_lower, model.col_upper),
        scaling=scaling,
        ranges=_ranges(as_given(model)),
        scaled_ranges=_ranges(scaled),
        presolved=reduction.model if reduction else None,
        reductions=reduction.counts if reduction else {},
        blocks=find_blocks(model),
        warnings=list(advice(model, scale(matrix_of(model), scaling).matrix.data)),
        presolve_outcome=outcome,
    )


def _kinds(lower: Floats, upper: Floats) -> dict[str, int]:
    """Count the variables that have each kind of bounds."""
    kinds = np.where(lower == upper, 4, np.isfinite(lower) + 2 * np.isfinite(upper))
    return dict(zip(("free", "lower", "upper", "both", "fixed"), np.bincount(kinds, minlength=5).tolist(), strict=True))


def _ranges(numbers: Scaled) -> dict[str, tuple[float, float] | None]:
    """Find the least and the greatest size of the finite nonzeros in each part of a model."""

    def extremes(values: Floats) -> tuple[float, float] | None:
        sizes = abs(values[np.isfinite(values) & (values != 0)])
        return (float(sizes.min()), float(sizes.max())) if sizes.size else None

    return {part: extremes(values) for part, values in numbers._asdict().items()}
