"""Describe a model: sizes, ranges of its numbers, what presolve removes, blocks, and warnings."""

from __future__ import annotations

import argparse
import sys
import textwrap
from collections.abc import Iterator
from typing import Any

import numpy as np

import lpsolve
from lpsolve.analysis.inspection.report import Inspection
from lpsolve.cli import common
from lpsolve.cli.progress import activity
from lpsolve.cli.reports import print_json
from lpsolve.formats.solution.tables import aligned
from lpsolve.formats.text.errors import printable
from lpsolve.model import Model, counted, is_discrete, relaxation_of, size_line
from lpsolve.options import parse_options

ROW_KINDS = {"fixed": "=", "upper": "<=", "lower": ">=", "both": "ranged", "free": "free"}
COLUMN_KINDS = {"lower": "bounded below", "upper": "bounded above", "both": "boxed", "fixed": "fixed", "free": "free"}
PRESOLVE_OUTCOMES = {
    "unchanged": "removes nothing",
    "no optimum": "finds signs that there is no optimum; lpsolve explain tells why",
}
PARTS = {"matrix": "Matrix", "costs": "Costs", "rhs": "Right-hand sides", "bounds": "Bounds"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "The model or its relaxation is solved only for --plot, which draws its last basis."
    parser.add_argument("--json", action="store_true", help="print the description as one JSON object")
    common.add_file(parser, "--plot", help="draw the structure: .png, .svg or .pdf (needs matplotlib)")
    common.add_progress_flag(parser)
    common.add_model_arguments(parser)
    common.add_solver_options(parser)


def run(arguments: argparse.Namespace) -> int:
    options = common.solver_options(arguments)
    if arguments.plot:
        from lpsolve.analysis.inspection.pictures import picture_format

        common.check_outputs(arguments.model, arguments.plot)
        picture_format(arguments.plot)
    wanted = common.wants_progress(arguments)
    with activity("reading", wanted):
        model = common.read_model(arguments)
    with activity("scaling, presolving and looking for blocks", wanted):
        found = lpsolve.inspect(model, scaling=parse_options(options).scaling)
    if arguments.json:
        print_json(_document(found))
    else:
        sys.stdout.writelines(_lines(found))
    sys.stdout.flush()
    if arguments.plot:
        with activity("solving", wanted) as callback:
            result = lpsolve.solve(relaxation_of(found.model), callback=callback, **options)
        if result.status is lpsolve.Status.INTERRUPTED:
            raise KeyboardInterrupt
        with activity("drawing", wanted):
            found.plot(arguments.plot, result)
    return 0


def _sizes(model: Model) -> dict[str, int]:
    return {"rows": model.shape[0], "columns": model.shape[1], "nonzeros": model.nonzeros}


def _block_sizes(found: Inspection) -> dict[str, int] | None:
    if found.blocks is None:
        return None
    count = max(labels.max() for labels in found.blocks) + 1
    rows, columns = (np.bincount(labels + 1, minlength=count + 1).tolist() for labels in found.blocks)
    largest = max(zip(rows[1:], columns[1:], strict=True), key=sum)
    links = {"linking_rows": rows[0], "linking_columns": columns[0]}
    return {"count": int(count), **links, "largest_rows": largest[0], "largest_columns": largest[1]}


def _set_counts(model: Model) -> dict[str, int]:
    return {f"type {kind}": sum(each.type == kind for each in model.sos) for kind in (1, 2)}


def _document(found: Inspection) -> dict[str, Any]:
    model = found.model
    return {
        **vars(found),
        "model": {"name": model.name, "sense": model.sense, **_sizes(model)},
        "integrality": found.integrality,
        "sets": _set_counts(model),
        "presolved": found.presolved and _sizes(found.presolved),
        "blocks": _block_sizes(found),
    }


def _lines(found: Inspection) -> Iterator[str]:
    def span(extremes: tuple[float, float] | None) -> str:
        return "none" if extremes is None else "{:.3g} to {:.3g}".format(*extremes)

    model = found.model
    table = [["Model", f"{printable(model.name)}{': ' * bool(model.name)}{model.sense}, {size_line(model)}"]]
    for title, counts, words in (("Rows", found.rows, ROW_KINDS), ("Columns", found.columns, COLUMN_KINDS)):
        table.append([title, ", ".join(f"{counts[kind]} {word}" for kind, word in words.items() if counts[kind])])
    if model.integrality.any():
        table.append(["", ", ".join(f"{count} {kind}" for kind, count in found.integrality.items() if count)])
    if model.sos:
        table.append(["Sets", ", ".join(f"{count} of {kind}" for kind, count in _set_counts(model).items() if count)])
    subject = "of the relaxation " * is_discrete(model)
    nothing = PRESOLVE_OUTCOMES.get(found.presolve_outcome or "", "")
    table.append(["Presolve", subject + (f"leaves {size_line(found.presolved)}" if found.presolved else nothing)])
    table += [["", f"{name}: {count}"] for name, count in found.reductions.items()]
    table.append(["Blocks", _blocks_line(_block_sizes(found))])
    yield from aligned(table)
    yield "\n"
    spans = [[title, span(found.ranges[part]), span(found.scaled_ranges[part])] for part, title in PARTS.items()]
    yield from aligned([["Sizes of", "As given", f"After {found.scaling} scaling"], *spans])
    yield "\nWarnings\n" if found.warnings else "\nNo warnings.\n"
    for warning in found.warnings:
        yield textwrap.fill(printable(warning), 100, initial_indent="- ", subsequent_indent="  ") + "\n"


def _blocks_line(sizes: dict[str, int] | None) -> str:
    if sizes is None:
        return "none found"
    kind = "row" if sizes["linking_rows"] else "column"
    largest = f"{counted(sizes['largest_rows'], 'row')} and {counted(sizes['largest_columns'], 'column')}"
    return f"{sizes['count']}, linked by {counted(sizes[f'linking_{kind}s'], kind)}; the largest has {largest}"
