"""A Griffe extension that shows the parameters and attributes of a docstring as they are written.

Griffe's own reading repeats a description for each name that shares it, garbles "shape (n,)", and takes the first of
a set of choices for the default. It also knows only the standard library's `cached_property`, and would show ours
as a method.
"""

import re
import textwrap
from typing import Any

import griffe

FIELD = re.compile(r"^(\S.*?)(?: : (.*))?\n((?: .*\n)*)", re.MULTILINE)
SECTIONS = {
    griffe.DocstringSectionKind.parameters: ("Parameters", griffe.DocstringParameter),
    griffe.DocstringSectionKind.attributes: ("Attributes", griffe.DocstringAttribute),
}

griffe.stdlib_decorators["basis.parallel.cached.cached_property"] = {"cached", "property"}


class AsWritten(griffe.Extension):
    def on_object(self, *, obj: griffe.Object, **_: Any) -> None:
        for section in obj.docstring.parsed if obj.docstring else ():
            if section.kind in SECTIONS:
                title, field = SECTIONS[section.kind]
                text = obj.docstring.value.partition(f"{title}\n{'-' * len(title)}\n")[2].partition("\n\n")[0] + "\n"
                section.value = [
                    field(names, annotation=kind or None, description=textwrap.dedent(description))
                    for names, kind, description in FIELD.findall(text)
                ]
