"""Where a basis fills when its diagonal blocks are factored in P4's order. Only the spikes can fill
(Hellerman and Rarick 1972).
"""

from __future__ import annotations

import numpy as np
import scipy.sparse as sp

from basis.ordering.unsymmetric import Ordering
from basis.sparse.storage import Ints


def fill_of(order: Ordering) -> tuple[Ints, Ints]:
    """Return the rows and the columns, in the new order, of the zeros that become nonzero if nothing cancels."""
    found = [np.empty((2, 0), np.int32)]
    for block in np.flatnonzero(np.diff(order.blocks) > 2).tolist():
        first, last = order.blocks[block : block + 2]
        spikes = order.spikes[slice(*order.spikes.searchsorted([first, last]))] - first
        found.append(first + _block_fill(order.permuted[first:last, first:last], spikes))
    rows, columns = np.concatenate(found, axis=1)
    return rows, columns


def _block_fill(block: sp.csc_array, spikes: Ints) -> Ints:
    """Eliminate on the pattern: each pivot row adds its later spikes to the rows below it in its column."""
    given = block[:, spikes].astype(bool).toarray()
    bits = np.packbits(given, axis=1, bitorder="little")  # each row has one bit for each spike
    passed = 0  # the number of spikes up to and including the pivot column
    rows: np.ndarray
    for k in range(block.shape[0]):
        if passed < len(spikes) and spikes[passed] == k:
            rows = np.flatnonzero(bits[:, passed // 8] & (1 << passed % 8))
            passed += 1
        else:
            rows = block.indices[block.indptr[k] : block.indptr[k + 1]]
        pivot_row = bits[k, passed // 8 :].copy()
        pivot_row[:1] &= 0xFF << passed % 8 & 0xFF
        bits[rows[rows > k], passed // 8 :] |= pivot_row
    rows, places = (np.unpackbits(bits, axis=1, count=len(spikes), bitorder="little") > given).nonzero()
    return np.array([rows, spikes[places]], np.int32)
