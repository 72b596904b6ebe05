import dataclasses
import re
from pathlib import Path

import pytest

from lpsolve.options import Options

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def options_table():
    lines = ["| option | values, default first | meaning |", "| --- | --- | --- |"]
    for option in dataclasses.fields(Options):
        values = option.metadata.get("choices", [option.default])
        if option.metadata["kind"] is bool:
            values = [option.default, not option.default]
        lines.append(f"| `{option.name}` | {', '.join(f'`{v}`' for v in values)} | {option.metadata['help']} |")
    return "\n".join(lines)


def test_the_table_of_options_is_their_definition():
    assert options_table() in (ROOT / "docs/options.md").read_text("utf-8"), "paste this:\n" + options_table()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings], (path, anchor)
