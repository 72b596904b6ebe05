"""The ``lpsolve`` command.

A subcommand is a module of this package, listed in SUBCOMMANDS. Its docstring's first line is its help,
``add_arguments(parser)`` declares its arguments, and ``run(arguments)`` returns the exit code. It reports bad input by
raising ValueError or OSError, and imports anything slow inside ``run``.
"""

from __future__ import annotations

import argparse
import contextlib
import importlib
import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import TextIO

from basis.parallel.address_space import MIB, has_room
from lpsolve._version import __version__
from lpsolve.cli.common import BAD_INPUT, BROKEN_PIPE, INTERRUPTED, tell
from lpsolve.formats import FormatWarning
from lpsolve.formats.text.errors import printable

__all__ = ["main"]

SUBCOMMANDS = [
    "solve",
    "explain",
    "verify",
    "inspect",
    "convert",
    "compare",
]
LARGEST_LIBRARY = 32 * MIB  # of those that are loaded on first use


def _build_parser() -> argparse.ArgumentParser:
    description = "Solve linear and integer programs, and verify each answer."
    parser = argparse.ArgumentParser(prog="lpsolve", description=description, allow_abbrev=False)
    parser.add_argument("--version", action="version", version=f"lpsolve {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in SUBCOMMANDS:
        module = importlib.import_module(f"lpsolve.cli.{name}")
        summary = (module.__doc__ or "").partition("\n")[0]
        # An abbreviation that works today would break when a later release adds a flag.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    return parser


def _parse(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = _build_parser()
    arguments, rest = parser.parse_known_args(argv)
    if "more" in arguments and not any(word.startswith("-") for word in rest):  # argparse takes no models after a flag
        arguments.more = [*arguments.more, *rest]
    elif rest:
        parser.error(printable(f"unrecognized arguments: {' '.join(rest)}"))
    return arguments


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit code."""
    with contextlib.ExitStack() as streams:
        if sys.stdout is None:  # closed by a caller who wants only the exit code and the files
            streams.enter_context(contextlib.redirect_stdout(streams.enter_context(open(os.devnull, "w"))))
        streams.callback(_abandon_if_failing, sys.stderr)
        return _run(argv)


def _run(argv: Sequence[str] | None) -> int:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for names that the terminal's code page lacks
    try:
        arguments = _parse(argv)
        with warnings.catch_warnings():
            warnings.simplefilter("always", FormatWarning)
            warnings.showwarning = lambda message, *_, **__: tell(f"warning: {message}")
            code = int(arguments.run(arguments))
        sys.stdout.flush()
        return code
    except KeyboardInterrupt:
        tell("interrupted")
        return INTERRUPTED
    except BrokenPipeError:
        _abandon_if_failing(sys.stdout)
        return BROKEN_PIPE
    except OSError as error:
        tell(f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error.strerror or error}")
        _abandon_if_failing(sys.stdout)
    except MemoryError as error:
        tell(f"error: out of memory: {error}" if str(error) else "error: out of memory")
    except ImportError as error:  # which is also how the loader says that a library does not fit
        tell(f"error: {error}" if has_room(LARGEST_LIBRARY) else f"error: out of memory: {error}")
    except (ValueError, OverflowError) as error:
        tell(f"error: {error}")
    return BAD_INPUT


def _abandon_if_failing(stream: TextIO | None) -> None:
    """If a standard stream takes no more, keep Python from failing on it again at exit."""
    if stream is None:
        return
    try:
        stream.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
