"""The log that the option ``verbose``, SciPy's ``disp`` and PuLP's ``msg`` ask for."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, TextIO

from lpsolve._version import __version__
from lpsolve.control.stderr import remark
from lpsolve.formats.text.errors import printable
from lpsolve.model import Model, counted, is_discrete, size_line
from lpsolve.result import Progress, Result, has_objective, relative_gap

LINE_SECONDS = 1.0
LARGE_GAP = 10  # a larger relative gap says little


def logged(solve: Callable[..., Result], model: Model, options: dict[str, Any], *streams: TextIO) -> Result:
    """Call ``solve(**options)``, telling the streams of the model, of the progress, and of the outcome."""

    def write(line: str) -> None:
        for stream in streams:
            print(line, file=stream, flush=True)

    return _narrated(solve, model, options, write)


def verbosely(solve: Callable[..., Result], model: Model, options: dict[str, Any]) -> Result:
    """Obey ``verbose=True``: the same on standard error."""
    return _narrated(solve, model, options | {"verbose": False}, remark)


def _narrated(
    solve: Callable[..., Result], model: Model, options: dict[str, Any], write: Callable[[str], None]
) -> Result:
    due, callback = LINE_SECONDS, options.get("callback")

    def report(progress: Progress) -> object:
        nonlocal due
        if progress.seconds >= due or progress.incumbent is not None:
            due = progress.seconds + LINE_SECONDS
            write(progress_line(progress))
        return None if callback is None else callback(progress)

    write(f"lpsolve {__version__}: {size_line(model)}")
    result = solve(**options | {"callback": report})
    write(printable(result.message))
    outcome = f"Objective {result.objective + 0.0:.12g}" if has_objective(result) else "Stopped"
    outcome += f" after {counted(result.iterations, 'iteration')}"
    if is_discrete(model):
        outcome += f" and {counted(result.nodes, 'node')}"
        if math.isfinite(result.bound):
            outcome += f"; bound {bound_text(result)}"
    write(outcome)
    return result


def progress_line(progress: Progress) -> str:
    return f"{progress.seconds:.1f} s  {progress_details(progress)}"


def progress_details(progress: Progress) -> str:
    if math.isnan(progress.bound):
        figures = f"objective {progress.objective:.9g}  infeasibility {progress.infeasibility:.2g}"
        return f"{progress.phase}  iteration {progress.iterations}  {figures}"
    incumbent = "none" if math.isnan(progress.objective) else f"{progress.objective + 0.0:.9g}"
    figures = f"incumbent {incumbent}  bound {progress.bound + 0.0:.9g}  gap {_percent(progress.gap)}"
    return f"{progress.phase}  node {progress.nodes}  {figures}"


def bound_text(result: Result) -> str:
    """Return the bound, with the gap if there is an incumbent. Beside an objective near zero it is absolute."""
    if not has_objective(result):
        return f"{result.bound + 0.0:.12g}"
    gap, distance = relative_gap(result.objective, result.bound), abs(result.objective - result.bound)
    is_relative = gap < LARGE_GAP or distance == math.inf
    return f"{result.bound + 0.0:.12g} ({f'gap {_percent(gap)}' if is_relative else f'absolute gap {distance:.3g}'})"


def _percent(gap: float) -> str:
    return f"{100 * gap:.3g}%" if gap < LARGE_GAP else "large"
