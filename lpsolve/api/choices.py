"""Turn the names and indices by which a user chooses rows or columns into their numbers."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from basis.sparse.storage import Ints

Choice: TypeAlias = int | str | Iterable[int | str]


def numbers_of(choice: Choice, names: Sequence[str], noun: str) -> Ints:
    """Return the numbers of a name, an index, or several of either, in the order given."""
    items = items_of(choice)
    for item in items:
        if isinstance(item, bool) or not isinstance(item, str | Integral):
            raise TypeError(f"{noun}s are chosen by names or indices, not by {item!r}")
    known = {name: k for k, name in enumerate(names)} if any(isinstance(item, str) for item in items) else {}
    return checked_indices(with_names_looked_up(items, known.get, noun), len(names), noun).astype(np.int32)


def items_of(choice: Any) -> list[Any]:
    """List the items of a choice, which may be a single one."""
    return [choice] if isinstance(choice, str | bytes) or not isinstance(choice, Iterable) else list(choice)


def with_names_looked_up(items: list[Any], number_of: Callable[[str], int | None], noun: str) -> NDArray[Any]:
    """Return the items as an array, with each name replaced by its number. An unknown name raises KeyError."""

    def number(name: str) -> int:
        if (found := number_of(name)) is None:
            raise KeyError(f"there is no {noun} named {name!r}")
        return found

    return np.array([number(item) if isinstance(item, str) else item for item in items])


def checked_indices(indices: NDArray[Any], size: int, noun: str) -> NDArray[np.intp]:
    """Count negative indices from the end, and raise IndexError for one that is out of range."""
    outside = (indices >= size) | (indices < -size)
    if outside.any():
        raise IndexError(f"there is no {noun} {indices[outside][0]} among {size}")
    return indices.astype(np.intp) % max(size, 1)
