"""Remarks on standard error. If that is full or closed they are dropped, for they must not cost the answer."""

from __future__ import annotations

import contextlib
import sys


def remark(line: str, end: str = "\n") -> None:
    """In one write, so that the lines of several threads do not run together."""
    if sys.stderr is not None:
        with contextlib.suppress(OSError):
            sys.stderr.write(line + end)
            sys.stderr.flush()


def is_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()
