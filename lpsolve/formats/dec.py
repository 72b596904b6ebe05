"""Read a .dec file, the list of each block's rows that GCG and SCIP use."""

from __future__ import annotations

import re

import numpy as np

from basis.sparse.storage import Ints
from lpsolve.formats.text.errors import quoted
from lpsolve.formats.text.naming import as_known
from lpsolve.formats.text.source import FileLike, Limits, Source
from lpsolve.model import Model, checked_model

LINKING_ROW = -1
_UNLISTED = -2
_MOST_DIGITS = 9  # a number of this length fits in 32 bits

_SETTINGS = ("NBLOCKS", "PRESOLVED", "CONSDEFAULTMASTER", "INCOMPLETE")
_BLOCK_ROWS = ("BLOCK", "BLOCKCONS", "BLOCKCONSS")
_LINKING_ROWS = ("MASTERCONS", "MASTERCONSS")
_BLOCK_COLUMNS = ("BLOCKVAR", "BLOCKVARS")
_OTHER_COLUMNS = ("MASTERVAR", "MASTERVARS", "LINKINGVAR", "LINKINGVARS")
_NUMBERED = (*_SETTINGS, *_BLOCK_ROWS, *_BLOCK_COLUMNS)
_KEYWORDS = (*_NUMBERED, *_LINKING_ROWS, *_OTHER_COLUMNS)


def read_blocks(file: FileLike, model: Model, *, limits: Limits | None = None) -> Ints:
    r"""Read the block of each of a model's rows from a .dec file, for the `blocks` option of `solve`.

    Returns
    -------
    ndarray
        The file's block numbers. A row under ``MASTERCONSS``, or not listed, is linking and gets -1.

    Raises
    ------
    FormatError
        If the file is malformed, or names a row that the model lacks.

    Examples
    --------
    >>> import io
    >>> model = Model([1, 1], [[1, 0], [0, 1], [1, 1]], 1, 2, row_names=["north", "south", "total"])
    >>> read_blocks(io.StringIO("NBLOCKS\n2\nBLOCK 1\nnorth\nBLOCK 2\nsouth\nMASTERCONSS\ntotal\n"), model).tolist()
    [1, 2, -1]
    """
    reader = _Reader(Source(file, limits), checked_model(model))
    labels = reader.read()
    reader.source.warn()
    return labels


class _Reader:
    """A reader that takes a .dec file word by word, and labels each row with its block."""

    def __init__(self, source: Source, model: Model) -> None:
        self.source = source
        self.row_of = {name: i for i, name in enumerate(model.row_names)}
        self.labels = np.full(len(self.row_of), _UNLISTED, np.int32)
        self.keyword = ""
        self.number: int | None = None  # the one that follows `keyword`
        self.declared: int | None = None
        self.line = 0

    def read(self) -> Ints:
        for line, text in self.source.lines():
            self.line = line
            text = self.uncommented(text.strip())
            for word in [text] if text and text in self.row_of else text.split():  # a name may hold blanks
                self.take(word)
        if self.wants_number():
            raise self.source.error(f"{self.keyword} must be followed by a number", self.line)
        if self.declared is None:
            raise self.source.error("there is no NBLOCKS section")
        used = len(np.unique(self.labels[self.labels >= 0]))
        if not 0 < used <= self.declared:
            raise self.source.error(f"NBLOCKS is {self.declared}, but {used} blocks have rows")
        if unlisted := np.count_nonzero(self.labels == _UNLISTED):
            self.source.note("unlisted", f"{unlisted} of the model's rows are not listed, and were taken as linking")
        return np.maximum(self.labels, LINKING_ROW)

    def uncommented(self, text: str) -> str:
        """Cut the comment off a line. A backslash starts one, unless it is inside a row's name."""
        if text.startswith("\\"):
            return ""
        if "\\" in text and text not in self.row_of:
            for word in re.finditer(r"\S+", text):
                if "\\" in word[0] and (word[0].startswith("\\") or word[0] not in self.row_of):
                    return text[: word.start() + word[0].index("\\")].rstrip()
        return text

    def wants_number(self) -> bool:
        return self.keyword in _NUMBERED and self.number is None

    def take(self, word: str) -> None:
        lists_rows = self.keyword in _BLOCK_ROWS or self.keyword in _LINKING_ROWS
        if self.wants_number():
            self.take_number(word)
        elif word.upper() in _KEYWORDS and not (lists_rows and self.is_unlisted_row(word) and not word.isupper()):
            self.keyword, self.number = word.upper(), None
        elif lists_rows:
            self.take_row(word)
        elif self.keyword not in (*_BLOCK_COLUMNS, *_OTHER_COLUMNS):  # the columns' blocks follow from the rows'
            raise self.source.error(f"expected a keyword such as NBLOCKS or BLOCK, not {quoted(word)}", self.line)

    def is_unlisted_row(self, word: str) -> bool:
        return word in self.row_of and self.labels[self.row_of[word]] == _UNLISTED

    def take_number(self, word: str) -> None:
        if not (word.isascii() and word.isdigit() and len(word) <= _MOST_DIGITS):
            raise self.source.error(f"{self.keyword} must be followed by a number, not {quoted(word)}", self.line)
        self.number = int(word)
        if self.keyword == "NBLOCKS":
            self.declared = self.number
        if self.keyword == "PRESOLVED" and self.number:
            raise self.source.error("the blocks are those of another solver's presolved model", self.line)

    def take_row(self, name: str) -> None:
        name = as_known(name, self.row_of)
        if name not in self.row_of:
            raise self.source.error(f"unknown row {quoted(name)}", self.line)
        if not self.is_unlisted_row(name):
            raise self.source.error(f"row {quoted(name)} is listed twice", self.line)
        self.labels[self.row_of[name]] = LINKING_ROW if self.number is None else self.number
