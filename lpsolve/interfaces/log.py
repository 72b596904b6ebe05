"""The log that SciPy's ``disp`` and PuLP's ``msg`` ask for."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TextIO

from lpsolve._version import __version__
from lpsolve.formats.errors import printable
from lpsolve.model import Model
from lpsolve.result import Progress, Result, Status

LINE_SECONDS = 1.0


def logged(solve: Callable[..., Result], model: Model, options: dict[str, Any], *streams: TextIO) -> Result:
    """Call ``solve(**options)``, telling the streams of the model, of the progress, and of the outcome."""
    due, callback = LINE_SECONDS, options.get("callback")

    def say(line: str) -> None:
        for stream in streams:
            print(printable(line), file=stream, flush=True)

    def report(progress: Progress) -> object:
        nonlocal due
        if progress.seconds >= due:
            due = progress.seconds + LINE_SECONDS
            say(
                f"{progress.seconds:.0f} s, {progress.phase}: iteration {progress.iterations}, {progress.objective:.9g}"
            )
        return callback and callback(progress)

    say(f"lpsolve {__version__}: {model.shape[0]} rows, {model.shape[1]} columns, {model.nonzeros} nonzeros")
    result = solve(**options | {"callback": report})
    say(result.message)
    objective = f"Objective {result.objective + 0.0:.12g}" if result.status is Status.OPTIMAL else "Stopped"
    say(f"{objective} after {result.iterations} iterations")
    return result
