"""Match the labels of pandas and xarray to rows and columns. Neither library is imported: their objects are recognised.

Labels are compared as text. Values are moved only where their labels settle the order, and are refused where the labels
contradict each other. The default index 0, 1, 2, ... says nothing, unless it meets the same numbers in another order.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import count, pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np

Labels: TypeAlias = tuple[str, ...]

_PLAIN = frozenset({np.ndarray, list, tuple, float, int, np.float64, type(None)})  # told at once, for speed
_ADVICE = "reindex it, or pass .to_numpy() to go by position"


def is_labelled(values: object) -> bool:
    """Tell whether this is a Series, a DataFrame or a DataArray."""
    return hasattr(values, "iloc") or (hasattr(values, "indexes") and getattr(values, "ndim", 0) in (1, 2))


def any_labelled(*arguments: object) -> bool:
    """Tell whether any of the arguments is labelled."""
    return not _PLAIN.issuperset(map(type, arguments)) and any(map(is_labelled, arguments))


def has_labelled_rows(matrix: object) -> bool:
    """Tell whether this is a list of rows, some of which are labelled."""
    return isinstance(matrix, (list, tuple)) and any_labelled(*matrix)


def as_pandas(values: Any) -> Any:
    """Return labelled values as a Series or a DataFrame."""
    return values if hasattr(values, "iloc") else values.to_pandas()


def labels_of(values: Any, axis: int = 0) -> Labels | None:
    """Return the labels along an axis as text, or None if there are none."""
    if not is_labelled(values) or axis >= values.ndim:
        return None
    return tuple(map(str, as_pandas(values).axes[axis].tolist()))


def is_default(labels: Labels) -> bool:
    """Tell whether the labels only count their positions."""
    return all(map(str.__eq__, labels, map(str, count())))


def _are_row_numbers(labels: Labels) -> bool:
    """Tell whether the labels are rising whole numbers, as a filter leaves of the default index."""
    return all(map(str.isdecimal, labels)) and all(a < b for a, b in pairwise(map(int, labels)))


class Key(NamedTuple):
    """A key holds labels that are known to stand in the order of some rows or columns."""

    source: str  # for messages
    labels: Labels
    is_binding: bool = False  # values with other labels are refused; mere names may be unrelated to the data's labels


class Order:
    """The order of some rows or columns, into which labelled values are put.

    If they are those of an existing model, `numbers` has their indices, and `elsewhere` the names and the labels of
    the whole axis.
    """

    def __init__(
        self, size: int, keys: Iterable[Key], numbers: Sequence[int] = (), elsewhere: Iterable[Sequence[str]] = ()
    ) -> None:
        self._size, self._keys, self._numbers, self._elsewhere = size, list(keys), numbers, list(elsewhere)
        self._matched: Key | None = None  # the last values that a key placed
        self._unmatched: Key | None = None  # the first that none did, and that were taken by position

    @property
    def labels(self) -> Labels | None:
        """The labels that the data had, in this order, or None if they told nothing."""
        keys = [key for key in self._keys if key.is_binding] + [self._unmatched, self._matched]
        return next((key.labels for key in keys if key is not None and not is_default(key.labels)), None)

    def aligned(self, values: Any, name: str, axis: int = 0) -> Any:
        """Return the values in this order. Those of the wrong size are left for the check of their shape."""
        labels = labels_of(values, axis)
        if labels is None or len(labels) != self._size:
            return values
        key = self._key_for(labels, name)
        if is_default(labels):
            self._keys.append(Key(name, labels))
        elif key is None:
            self._refuse_contradiction(labels, name)
            self._unmatched = Key(name, labels, is_binding=True)
        elif self._unmatched is not None and key is not self._unmatched:
            raise _mismatch(name, labels, self._unmatched)
        elif key is not self._unmatched:
            self._matched = Key(name, key.labels, is_binding=True)
        return values if key is None else _reordered(values, labels, key.labels, axis)

    def adopt(self, matrix: Any, name: str, axis: int) -> Any:
        """Let the labels of a matrix define the order, unless the names have the same labels in another order."""
        labels = labels_of(matrix, axis)
        if labels is None:
            return matrix
        if key := self._key_for(labels, name):
            matrix, labels = _reordered(matrix, labels, key.labels, axis), key.labels
        elif not is_default(labels):
            for key in self._telling_keys():  # names may respell the labels, but not move any
                if set(key.labels) & {mine for mine, other in zip(labels, key.labels, strict=True) if mine != other}:
                    raise _mismatch(name, labels, key)
        self._keys.append(Key(name, labels, is_binding=True))
        return matrix

    def _key_for(self, labels: Labels, name: str) -> Key | None:
        """Find the key with the same labels. If their order differs, it must be clear that they are to be moved."""
        keys = [*self._keys, *filter(None, [self._unmatched])]
        if same := [key for key in keys if key.labels == labels]:
            return same[0]
        counts = Counter(labels)
        moved = [key for key in keys if counts.keys() == set(key.labels) and counts == Counter(key.labels)]
        if not moved:
            return None
        key = moved[0]
        if key is self._unmatched or len(counts) < len(labels) or is_default(labels) or is_default(key.labels):
            raise reordering_error(name, key.source)
        return key

    def _telling_keys(self) -> list[Key]:
        return [key for key in self._keys if not is_default(key.labels)]

    def _refuse_contradiction(self, labels: Labels, name: str) -> None:
        """Labels that no key has are taken by position only if they are unrelated to all that is known."""
        mine = set(labels)
        for key in filter(None, [*self._telling_keys(), self._matched, self._unmatched]):
            is_bound = key.is_binding and _are_row_numbers(labels) == _are_row_numbers(key.labels)
            if is_bound or not mine.isdisjoint(key.labels):
                raise _mismatch(name, labels, key)
        if (numbers := tuple(map(str, self._numbers))) != labels and set(numbers) == mine:
            raise reordering_error(name, "the indices")
        for others in self._elsewhere:
            if common := mine.intersection(others):
                raise ValueError(f"{name} has the label {min(common)!r}, which is not among those selected: {_ADVICE}")


def _reordered(values: Any, labels: Labels, wanted: Labels, axis: int) -> Any:
    if labels == wanted:
        return values
    places = dict(zip(labels, count()))
    return as_pandas(values).take([places[label] for label in wanted], axis=axis)


def _mismatch(name: str, labels: Labels, key: Key) -> ValueError:
    extra = Counter(labels) - Counter(key.labels)
    missing = Counter(key.labels) - Counter(labels)
    difference = f"it has {next(iter(extra))!r} and lacks {next(iter(missing))!r}"
    return ValueError(f"the labels of {name} do not match {key.source}, since {difference}: {_ADVICE}")


def reordering_error(name: str, other: str) -> ValueError:
    """Make the error for two arguments whose common labels leave their order in doubt."""
    return ValueError(f"{name} has the labels of {other} in another order, and either may be meant: {_ADVICE}")


def keys_of(source: str, given: Any, names: Sequence[str] | None) -> list[Key]:
    """List what an argument that holds names tells: the names, and their own labels if it is a Series."""
    spellings = None if names is None else tuple(names), labels_of(given)
    return [Key(source, labels) for labels in spellings if labels is not None]


def align_axis(
    matrix: Any, axis: int, order: Order, vectors: Mapping[str, Any], is_numbered: bool = False
) -> tuple[Any, list[Any]]:
    """Return a model's matrix and the vectors along one of its axes, all in one order.

    `is_numbered` says that some other argument refers to this axis by number.
    """
    adopted = order.adopt(matrix, "A", axis)
    if adopted is not matrix and (is_numbered or any(map(_goes_by_position, vectors.values()))):
        raise reordering_error("A", "the names")
    if axis == 1 and has_labelled_rows(matrix):
        adopted = [order.aligned(row, f"A[{i}]") for i, row in enumerate(matrix)]
    return adopted, [order.aligned(values, name) for name, values in vectors.items()]


def _goes_by_position(values: Any) -> bool:
    return np.ndim(values) > 0 and is_default(labels_of(values) or ())


def require_one_order(*parts: tuple[str, Any, int]) -> None:
    """Refuse arguments, each given with its name and its axis, that have the same labels in different orders."""
    seen: dict[Labels, tuple[str, Labels]] = {}
    for name, values, axis in parts:
        if (labels := labels_of(values, axis)) is not None:
            other, order = seen.setdefault(tuple(sorted(labels)), (name, labels))
            if order != labels:
                raise reordering_error(name, other)
