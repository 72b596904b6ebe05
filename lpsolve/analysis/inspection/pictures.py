"""Draw a model's structure. A pattern is binned into cells, each lit by any nonzero, so that it reads at any size."""

from __future__ import annotations

import os
from typing import Any

import numpy as np
from numpy.typing import NDArray

from basis.ordering.unsymmetric import Ordering, p4
from basis.sparse.columns import entry_columns
from lpsolve.analysis.inspection.blocks import Blocks
from lpsolve.analysis.inspection.scaled import as_scaled
from lpsolve.analysis.inspection.spikes import fill_of
from lpsolve.formats.text.atomic import replacing
from lpsolve.formats.text.errors import printable
from lpsolve.model import Model, matrix_of
from lpsolve.proof.standard_form import scaled_form, statuses_of
from lpsolve.result import BasisStatus, Result, Status
from lpsolve.submodel import take_columns

try:
    from matplotlib.colors import to_rgb
    from matplotlib.figure import Figure
    from matplotlib.patches import Patch, Rectangle
    from matplotlib.ticker import MaxNLocator
except ImportError as error:
    raise ImportError("pictures need matplotlib: pip install matplotlib") from error

FORMATS = ("png", "svg", "pdf")
CELLS = 200  # a pattern has this many along a side: fewer than it has pixels, so that none is lost
FAINTEST = 0.3  # a cell's opacity rises from this with the logarithm of its count
BLUE, ORANGE, GREEN = "#0072b2", "#d55e00", "#009e73"  # the colour-blind can tell these apart
INK, GREY, PALE = "#15181d", "#b9bec6", "#dcecf7"

Axes = Any
Indices = NDArray[np.integer[Any]]
Layer = tuple[Indices, Indices, str]  # rows, columns, colour


def picture_format(file: str | os.PathLike[str]) -> str:
    """Return the format that a picture's name asks for, or raise ValueError."""
    suffix = os.path.splitext(file)[1].lower().removeprefix(".")
    if suffix not in FORMATS:
        raise ValueError(f"the picture's name must end in .png, .svg or .pdf, unlike {os.fspath(file)!r}")
    return suffix


def draw(
    model: Model, blocks: Blocks | None, scaling: str, result: Result, file: str | os.PathLike[str], format: str
) -> None:
    """Write one figure of the matrix, its blocks, its exponents before and after scaling, and the result's basis."""
    figure = Figure(figsize=(12, 8.4), dpi=100, layout="constrained")
    sizes = f"{model.shape[0]:,} rows, {model.shape[1]:,} columns, {model.nonzeros:,} nonzeros"
    figure.suptitle(f"{printable(model.name)[:60]}: {sizes}" if model.name else sizes, parse_math=False, fontsize=14)
    top, bottom = figure.subplots(2, 3)
    _pattern(top[0], "Matrix as given", model.shape, [(matrix_of(model).indices, entry_columns(matrix_of(model)), INK)])
    _draw_blocks(top[1], model, blocks)
    _draw_exponents(top[2], model, scaling)
    _draw_basis(bottom, model, result)
    with replacing(file) as stream:
        figure.savefig(stream, format=format)


def _pattern(axes: Axes, title: str, shape: tuple[int, int], layers: list[Layer], first: int = 0) -> None:
    """Draw layers of nonzeros, later ones over earlier ones. `first` is the number of the first row and column."""
    height, width = max(shape[0], 1), max(shape[1], 1)
    image = np.zeros((min(height, CELLS), min(width, CELLS), 4))
    for rows, columns, colour in layers:
        down = rows.astype(np.int64) * image.shape[0] // height
        across = columns.astype(np.int64) * image.shape[1] // width
        cells, counts = np.unique(down * image.shape[1] + across, return_counts=True)
        image.reshape(-1, 4)[cells, :3] = to_rgb(colour)
        image.reshape(-1, 4)[cells, 3] = FAINTEST + (1 - FAINTEST) * np.log1p(counts) / np.log1p(counts.max(initial=1))
    extent = np.array([0, width, height, 0]) + first
    axes.imshow(image, extent=extent, aspect="auto", interpolation="nearest", zorder=2)
    axes.set_title(title, fontsize=11)
    axes.tick_params(labelsize=8)
    axes.ticklabel_format(style="plain", useOffset=False)
    axes.spines[:].set_position(("outward", 2))  # or the frame would hide a thin band of links
    axes.spines[:].set_color(GREY)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(5, integer=True))


def _legend(axes: Axes, labels: dict[str, str]) -> None:
    """Put a legend beneath the axes, where it hides nothing."""
    handles = [Patch(color=colour, label=label) for label, colour in labels.items()]
    place = {"loc": "upper center", "bbox_to_anchor": (0.5, -0.05), "ncols": len(labels)}
    axes.legend(handles=handles, fontsize=9, frameon=False, handlelength=1, columnspacing=1, **place)


def _blank(axes: Axes, reason: str) -> None:
    axes.text(0.5, 0.5, reason, ha="center", va="center", color=INK)
    axes.set_axis_off()


def _shade(axes: Axes, row_starts: Indices, column_starts: Indices) -> None:
    """Shade the diagonal blocks that are large enough to see."""
    heights, widths = np.diff(row_starts), np.diff(column_starts)
    for b in np.flatnonzero((heights > row_starts[-1] / CELLS) & (widths > column_starts[-1] / CELLS)).tolist():
        axes.add_patch(Rectangle((column_starts[b], row_starts[b]), widths[b], heights[b], color=PALE, linewidth=0))


def _draw_blocks(axes: Axes, model: Model, blocks: Blocks | None) -> None:
    if blocks is None:
        return _blank(axes, "No block-angular form was found")
    a, count = matrix_of(model), max(labels.max() for labels in blocks) + 1
    row_blocks, column_blocks = (np.where(labels < 0, count, labels) for labels in blocks)
    rows = np.argsort(np.argsort(row_blocks, kind="stable"))[a.indices]
    columns = np.argsort(np.argsort(column_blocks, kind="stable"))[entry_columns(a)]
    links = (row_blocks[a.indices] == count) | (column_blocks[entry_columns(a)] == count)
    layers = [(rows[~links], columns[~links], BLUE), (rows[links], columns[links], ORANGE)]
    _pattern(axes, "In block-angular order", model.shape, layers)
    _shade(axes, *(np.sort(labels).searchsorted(np.arange(count + 1)) for labels in (row_blocks, column_blocks)))
    linking_rows, linking_columns = (np.count_nonzero(labels < 0) for labels in blocks)
    linking = f"linking rows: {linking_rows:,}" if linking_rows else f"linking columns: {linking_columns:,}"
    _legend(axes, {f"blocks: {count:,}": BLUE, linking: ORANGE})


def _draw_exponents(axes: Axes, model: Model, scaling: str) -> None:
    if not model.nonzeros:
        return _blank(axes, "The matrix has no nonzeros")
    matrix = matrix_of(model)
    before, after = (np.frexp(data)[1] - 1 for data in (matrix.data, as_scaled(model, scaling).matrix))
    edges = np.arange(min(before.min(), after.min()) - 1, max(before.max(), after.max()) + 3) - 0.5
    axes.stairs(np.histogram(before, edges)[0], edges, fill=True, color=GREY)
    axes.stairs(np.histogram(after, edges)[0], edges, color=BLUE, linewidth=2)
    axes.set_yscale("log")
    axes.set_ylim(bottom=0.5)
    axes.set_title("Nonzeros by binary exponent", fontsize=11)
    axes.tick_params(labelsize=8, which="both")
    axes.xaxis.set_major_locator(MaxNLocator(7, integer=True))
    _legend(axes, {"as given": GREY, f"after {scaling} scaling": BLUE})


def _draw_basis(panels: list[Axes], model: Model, result: Result) -> None:
    basic = np.flatnonzero(statuses_of(result.basis) == BasisStatus.BASIC).astype(np.int32)
    matrix = take_columns(scaled_form(model)[0], basic)
    title = "Optimal basis" if result.status is Status.OPTIMAL else f"Last basis ({result.status.replace('_', ' ')})"
    _pattern(panels[0], title, (matrix.rows, matrix.columns), [(matrix.indices, entry_columns(matrix), INK)])
    order = p4(matrix)
    layers, sizes = _layers(order), np.diff(order.blocks)
    _pattern(panels[1], f"After P4: {len(sizes):,} diagonal blocks", (matrix.rows, matrix.rows), layers)
    _shade(panels[1], order.blocks, order.blocks)
    _legend(panels[1], {f"spikes: {len(order.spikes):,}": ORANGE, f"fill: {len(layers[1][0]):,}": GREEN})
    if not len(order.spikes):
        return _blank(panels[2], "The basis is triangular:\nno spikes and no fill")

    first, size = int(order.blocks[sizes.argmax()]), int(sizes.max())
    inner = []
    for rows, columns, colour in layers:
        inside = (columns >= first) & (rows < first + size) & (columns < first + size)
        inner.append((rows[inside] - first, columns[inside] - first, colour))
    _pattern(panels[2], f"Its largest block: {size:,} rows", (size, size), inner, first)
    _legend(panels[2], {f"spikes: {len(np.unique(inner[2][1])):,}": ORANGE, f"fill: {len(inner[1][0]):,}": GREEN})


def _layers(order: Ordering) -> list[Layer]:
    """Split a reordered basis into its plain entries, its fill, and the entries of the spikes within their blocks."""
    entries = order.permuted.tocoo()
    rows, columns = entries.row, entries.col
    in_spike = np.isin(columns, order.spikes) & (rows < order.blocks[order.blocks.searchsorted(columns, "right")])
    return [
        (rows[~in_spike], columns[~in_spike], INK),
        (*fill_of(order), GREEN),
        (rows[in_spike], columns[in_spike], ORANGE),
    ]
