"""What ``lpsolve solve`` does with several models: solve them side by side, and print a line for each in order."""

from __future__ import annotations

import argparse
import contextlib
import functools
import json
import math
import os
import sys
from typing import Any

from lpsolve.api.batches import solve_many
from lpsolve.cli import common
from lpsolve.control.log import bound_text
from lpsolve.control.stderr import is_terminal
from lpsolve.formats import read
from lpsolve.formats.solution.files import solution_document
from lpsolve.formats.text.errors import printable
from lpsolve.model import is_discrete
from lpsolve.result import Result, has_objective

FOR_ONE_MODEL = ("output", "read_basis", "write_basis", "initial", "blocks", "ranging", "range_row", "range_column")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("more", metavar="MODEL", nargs="*", default=[], help="further models, solved side by side")
    group = parser.add_argument_group("several models")
    group.add_argument("--jobs", type=int, metavar="N", help="models to solve at once (default: one for each core)")
    group.add_argument("--scheduler", metavar="ADDRESS", help="solve on this Dask cluster, which must see the files")


def is_wanted(arguments: argparse.Namespace) -> bool:
    return bool(arguments.more) or arguments.jobs is not None or arguments.scheduler is not None


def run(arguments: argparse.Namespace) -> int:
    """Solve the models, and return the exit code of the first model that is not optimal."""
    files = [arguments.model, *arguments.more]
    _check(arguments, files)
    paths = map(os.path.abspath, files) if arguments.scheduler else files
    jobs = [functools.partial(read, path, **common.reading_options(arguments)) for path in paths]
    # On a terminal that shows the results too, they are progress enough.
    progress = is_terminal() and not sys.stdout.isatty() if arguments.progress is None else arguments.progress
    options = common.solver_options(arguments)
    results = solve_many(jobs, arguments.scheduler, workers=arguments.jobs, progress=progress, **options)
    width, code = max(len(printable(file)) for file in files), 0
    with contextlib.closing(results):
        for file, result in zip(files, results, strict=True):
            if isinstance(result, Exception):
                common.tell(f"error: {common.cause_of(result, file)}")
            print(_json_line(file, result) if arguments.json else _line(file, width, result), flush=True)
            code = code or (common.BAD_INPUT if isinstance(result, Exception) else common.exit_code(result))
    return code


def _check(arguments: argparse.Namespace, files: list[str]) -> None:
    for name in FOR_ONE_MODEL:
        if getattr(arguments, name):
            raise ValueError(f"--{name.replace('_', '-')} is for a single model, without --jobs or --scheduler")
    if "-" in files:
        raise ValueError("standard input is for a single model, without --jobs or --scheduler")
    if arguments.jobs is not None and arguments.jobs < 1:
        raise ValueError(f"--jobs must be at least 1, not {arguments.jobs}")


def _json_line(file: str, result: Result | Exception) -> str:
    document: dict[str, Any] = {"file": file}
    if isinstance(result, Exception):
        return json.dumps(document | {"status": "error", "message": common.cause_of(result, file)})
    return json.dumps(document | solution_document(result), allow_nan=False)


def _line(file: str, width: int, result: Result | Exception) -> str:
    name = printable(file).ljust(width)
    if isinstance(result, Exception):
        return f"{name}  error"
    objective = f"{result.objective + 0.0:.12g}" if has_objective(result) else "-"
    seconds = result.stats["seconds"]["total"]
    line = f"{name}  {result.status:17}  {objective:>19}  {_tally(result.iterations, 'iteration')}  {seconds:8.3f} s"
    if is_discrete(result.model):
        line += f"  {_tally(result.nodes, 'node')}" + f"  bound {bound_text(result)}" * math.isfinite(result.bound)
    return line.rstrip()


def _tally(count: int, noun: str) -> str:
    """Spell a count and its noun at a fixed width, in the singular too."""
    return f"{count:8} {noun}{' ' if count == 1 else 's'}"
