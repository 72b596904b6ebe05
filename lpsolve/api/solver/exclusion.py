"""Let an object do one thing at a time, so that no callback or other thread changes it under a solve."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast

Method = TypeVar("Method", bound=Callable[..., Any])

IN_USE = (
    "the solver is in use, and cannot be changed or run again from a callback or from another thread: "
    "let the callback return True to end the solve, and make the change after that"
)


class Exclusive:
    """An object whose `exclusive` methods raise RuntimeError while any of them is running."""

    _caller: object = None  # unlike a lock, it cannot be left taken by a Ctrl-C just before `try`

    def _require_idle(self) -> None:
        if self._caller is not None:
            raise RuntimeError(IN_USE)


def exclusive(method: Method) -> Method:
    """Mark a method of an `Exclusive`. It never waits, since a callback would wait for itself."""

    @wraps(method)
    def guarded(self: Exclusive, /, *arguments: Any, **keywords: Any) -> Any:
        caller = object()
        try:
            if self.__dict__.setdefault("_caller", caller) is not caller:  # one atomic step
                raise RuntimeError(IN_USE)
            return method(self, *arguments, **keywords)
        finally:
            if self._caller is caller:
                del self._caller

    return cast(Method, guarded)
