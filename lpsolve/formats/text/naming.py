"""Names that a format cannot hold: a writer substitutes others, and lists the true ones in comments for our reader.

Each such comment is one line at the top of the file: ``lpsolve column C7 "ship a->b"``, the true name in JSON.
"""

from __future__ import annotations

import json
import re
import unicodedata
from collections.abc import Callable, Container, Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import Any

from lpsolve.formats.text.errors import quoted
from lpsolve.formats.text.source import Source
from lpsolve.model import Model

LONGEST_PORTABLE_NAME = 100  # bytes; CBC and Clp drop longer names from an LP file, and crash on some in MPS
LISTED = 5  # changes shown in a warning; the file lists them all
SET_NAME = re.compile(r"(?i)(?!inf)[a-z]\S*")  # in MPS, a number or a second word would read as a weight
COMMENT = re.compile(r'(?m)^[*\\] lpsolve (model|objective|row|column|set) (\S+) ("(?:[^"\\\n]++|\\.)*+")')


class Naming:
    """The names under which a model is written, and in `changes` the (kind, substitute, true name) of those changed.

    Some reader takes each character of `underscored` for an underscore, and names must differ to that reader too.
    """

    def __init__(self, model: Model, fits: Callable[[str], object], underscored: str = "") -> None:
        self._fits, self._underscored = fits, underscored
        self.changes: list[tuple[str, str, str]] = []
        self.rows = self._fitted("row", model.row_names, "R")
        self.columns = self._fitted("column", model.col_names, "C")
        self.sets = self._set_names(model)
        self.objective = model.objective_name
        if not fits(self.objective) or self.objective in self.rows:
            self.objective = unused("OBJ", set(self.rows))
            if model.objective_name:
                self.changes.append(("objective", self.objective, model.objective_name))
        self.title = model.name
        if not re.fullmatch(r"([\w.-]{1,60})?", self.title, re.ASCII):
            self.title = re.sub(r"[^\w.-]", "_", self.title[:60], flags=re.ASCII)
            self.changes.append(("model", self.title, model.name))

    def _fitted(self, kind: str, names: Sequence[str], prefix: str) -> list[str]:
        """Return the names, with a substitute for each that the format cannot hold."""
        result = list(names)
        misfits = [k for k, name in enumerate(names) if not self._fits(name)]
        misfits = sorted({*misfits, *self._lookalikes(names)})
        taken = set(names) if misfits else set()
        spare = len(names)
        for k in misfits:
            result[k] = f"{prefix}{k}"
            while result[k] in taken:
                result[k], spare = f"{prefix}{spare}", spare + 1
            self.changes.append((kind, result[k], names[k]))
        return result

    def _lookalikes(self, names: Sequence[str]) -> Iterator[int]:
        """Yield the numbers of the names that a reader would confuse with others, once it has put in underscores."""
        text = "".join(names) if self._underscored else ""
        if not any(letter in text for letter in self._underscored):
            return
        table, seen = str.maketrans(dict.fromkeys(self._underscored, "_")), set(names)
        for k, name in enumerate(names):
            read_as = name.translate(table)
            if read_as != name and read_as in seen:
                yield k
            seen.add(read_as)

    def applied(self, model: Model) -> Model:
        """Return the model with the written names of its rows, columns and objective."""
        return model._replaced(row_names=self.rows, col_names=self.columns, objective_name=self.objective)

    def _set_names(self, model: Model) -> list[str]:
        """Give each set a distinct name, as other solvers need. In a model it may have none, or another's."""
        if not model.sos:
            return []
        taken, names = {*self.rows, *self.columns}, []
        wanted = {ordered_set.name for ordered_set in model.sos}
        substitutes = (name for k in count() if (name := f"set{k}") not in taken and name not in wanted)
        for ordered_set in model.sos:
            name = ordered_set.name
            if name in taken or not self._fits(name) or not SET_NAME.fullmatch(name):
                name = next(substitutes)
                self.changes.append(("set", name, ordered_set.name))
            taken.add(name)
            names.append(name)
        return names

    def comments(self, mark: str) -> Iterator[str]:
        for kind, substitute, name in self.changes:
            yield f"{mark} lpsolve {kind} {substitute} {json.dumps(name)}\n"

    def complaints(self) -> list[str]:
        changes = [
            f"{kind} {quoted(name)} is {substitute}"
            for kind, substitute, name in self.changes
            if kind != "model" and (name or kind != "set")
        ]
        if not changes:
            return []
        more = f", and {len(changes) - LISTED} more" if len(changes) > LISTED else ""
        return [
            f"the format cannot hold some names, so {', '.join(changes[:LISTED])}{more}; "
            "comments at the top of the file list them all, and lpsolve restores them on reading"
        ]


def unused(name: str, taken: set[str]) -> str:
    """Return `name`, with a number after it if it is taken."""
    return next(result for k in range(len(taken) + 1) if (result := f"{name}{k or ''}") not in taken)


def as_known(name: str, names: Container[str]) -> str:
    """Return `name`, with its accents composed or decomposed if `names` has it only so. Editors change them."""
    if name in names:
        return name
    spellings = unicodedata.normalize("NFC", name), unicodedata.normalize("NFD", name)
    return next((other for other in spellings if other in names), name)


def true_names(source: Source) -> dict[str, dict[str, str]]:
    """Read from the comments, for each kind of name, the true names by their substitutes."""
    names: dict[str, dict[str, str]] = {}
    comments = COMMENT.findall(source.heading)
    try:
        spelled = json.loads(f"[{','.join(name for _, _, name in comments)}]")
    except ValueError:
        raise source.error("a name in the comments at the top of the file is damaged") from None
    for (kind, substitute, _), name in zip(comments, spelled, strict=True):
        names.setdefault(kind, {})[substitute] = name
    return names


def with_true_names(model: Model, source: Source) -> Model:
    """Restore the names for which our writer put substitutes."""
    names = true_names(source)
    fields: dict[str, Any] = {}
    for kind, attribute in (("model", "name"), ("objective", "objective_name")):
        if getattr(model, attribute) in names.get(kind, ()):
            fields[attribute] = names[kind][getattr(model, attribute)]
    for kind, attribute in (("row", "row_names"), ("column", "col_names")):
        if kind in names:
            fields[attribute] = restored = tuple(names[kind].get(name, name) for name in getattr(model, attribute))
            if len(set(restored)) < len(restored):
                raise source.error(f"the comments at the top of the file give two {kind}s the same name")
    if "set" in names:
        fields["sos"] = tuple(replace(each, name=names["set"].get(each.name, each.name)) for each in model.sos)
    return model._replaced(**fields) if fields else model
