"""The rows or columns that a user chooses for an analysis."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import TypeAlias

import numpy as np

from basis.sparse.storage import Ints

Choice: TypeAlias = int | str | Iterable[int | str]


def numbers_of(choice: Choice, names: Sequence[str], noun: str) -> Ints:
    """From a name, an index, or several of either, in their order."""
    items = [choice] if isinstance(choice, str) or not isinstance(choice, Iterable) else list(choice)
    known = {name: k for k, name in enumerate(names)} if any(isinstance(item, str) for item in items) else {}
    for item in items:
        if isinstance(item, bool) or not isinstance(item, str | Integral):
            raise TypeError(f"{noun}s are chosen by names or indices, not by {item!r}")
        if isinstance(item, str) and item not in known:
            raise KeyError(f"there is no {noun} named {item!r}")
        if not isinstance(item, str) and not -len(names) <= int(item) < len(names):
            raise IndexError(f"there is no {noun} {item} among {len(names)}")
    return np.array([known[item] if isinstance(item, str) else int(item) % len(names) for item in items], np.int32)
