"""The names of one axis of a model that is being edited, at a cost in proportion to the names that come and go."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress, count, islice

import numpy as np
from numpy.typing import NDArray


class NameIndex:
    """An index of the names along one axis. Each method is given the present names, and rebuilds it if they are new."""

    def __init__(self, prefix: str) -> None:
        self._prefix = prefix
        self._names: Sequence[str] = ()
        self._before: tuple[str, ...] = ()  # the names that the last were added to; they are a prefix of `_names`
        self._taken: set[str] | None = None
        self._numbers: dict[str, int] | None = None

    def number(self, names: Sequence[str], name: str) -> int | None:
        """Return the number of the row or column that has this name, or None."""
        self._follow(names)
        if self._numbers is None:
            self._numbers = dict(zip(names, count()))
        return self._numbers.get(name)

    def extended(self, names: Sequence[str], given: Sequence[str] | None, added: int) -> tuple[str, ...]:
        """Append the given names, or else `added` default ones that are not taken."""
        self._follow(names)
        taken = self._taken = set(names) if self._taken is None else self._taken
        if given is None:
            defaults = (f"{self._prefix}{k}" for k in count(len(names)))
            given = tuple(islice((name for name in defaults if name not in taken), added))
        for name in given:
            if name in taken:
                raise ValueError(f"the name {name!r} is taken")
        self._before = tuple(names)
        self._names = result = self._before + tuple(given)
        taken.update(given)
        if self._numbers is not None:
            self._numbers.update(zip(given, count(len(names))))
        return result

    def restricted(self, names: Sequence[str], kept: NDArray[np.bool_]) -> tuple[str, ...]:
        """Return the names that are kept. At least one must go."""
        self._follow(names)
        first = int(kept.argmin())
        head = self._before if first == len(self._before) else tuple(names[:first])
        self._names = result = head + tuple(compress(names[first:], kept[first:].tobytes()))
        self._before = head
        self._numbers = None
        if self._taken is not None:
            self._taken.difference_update(names[k] for k in np.flatnonzero(~kept).tolist())
        return result

    def _follow(self, names: Sequence[str]) -> None:
        if names is not self._names:
            self._names, self._before, self._taken, self._numbers = names, (), None, None
