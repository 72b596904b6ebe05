"""What a reader or writer raises and warns, in words that are safe to show on a terminal."""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Iterator
from contextvars import ContextVar

QUOTED_LENGTH = 80  # a message quotes no more of a file's text: a damaged file may be one endless word


class FormatError(ValueError):
    """A file cannot be read. `file` and `line` (None if no one line is at fault) say where, and `cause` says why.

    Examples
    --------
    >>> print(FormatError("unknown row 'MIXX'", "plan.mps", 10))
    plan.mps, line 10: unknown row 'MIXX'
    """

    def __init__(self, cause: str, file: str, line: int | None = None) -> None:
        super().__init__(cause, file, line)
        self.cause = cause
        self.file = file
        self.line = line

    def __str__(self) -> str:
        return located(self.cause, self.file, self.line)


class FormatWarning(UserWarning):
    """A file was read by a convention that not all solvers share, or could not be written exactly as the model is."""


_held: ContextVar[tuple[list[str], object] | None] = ContextVar("held", default=None)


@contextlib.contextmanager
def holding_warnings() -> Iterator[list[str]]:
    """Collect what this thread's readers would warn of. `warnings.catch_warnings` would take every thread's."""
    messages: list[str] = []
    token = _held.set((messages, warnings.filters))
    try:
        yield messages
    finally:
        _held.reset(token)


def warn(message: str, stacklevel: int) -> None:
    """Issue a FormatWarning, or hand it to `holding_warnings` if that is collecting."""
    held = _held.get()
    if held and held[1] is warnings.filters:  # other filters are those of a `catch_warnings` that wants to decide
        held[0].append(message)
    else:
        warnings.warn(message, FormatWarning, stacklevel=stacklevel + 1)


def located(message: str, file: str, line: int | None = None) -> str:
    """Put the file's name and the line before a message."""
    return printable(f"{file}: {message}" if line is None else f"{file}, line {line}: {message}")


def printable(text: str) -> str:
    r"""Spell out control characters, which a terminal would obey.

    >>> print(printable("caf\xe9\x1b[2J"))
    café\x1b[2J
    """
    if text.isprintable():
        return text
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


def quoted(text: str) -> str:
    """Quote a file's text for a message, cut short if it is long."""
    return repr(text if len(text) <= QUOTED_LENGTH else text[:QUOTED_LENGTH] + "...")


def require(value: object, kind: type, argument: str) -> None:
    if not isinstance(value, kind):
        raise TypeError(f"{argument} must be a {kind.__name__}, not {type(value).__name__}")
