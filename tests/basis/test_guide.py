import doctest
import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
GUIDE = ROOT / "docs" / "basis.md"


def test_the_examples_run():
    result = doctest.testfile(str(GUIDE), module_relative=False, encoding="utf-8")
    assert result.attempted and not result.failed


@pytest.mark.parametrize(
    ("page", "start", "end"),
    [
        ("basis-accuracy.md", "# Scaling", "## Source"),
        ("basis-symmetric.md", "# Cholesky", "## Source"),
        ("block-angular.md", "## The library", "### Over MPI"),
    ],
)
def test_the_other_pages_examples_run(page, start, end):
    text = GUIDE.with_name(page).read_text(encoding="utf-8")
    blocks = re.findall(r"```python\n(.*?)```", text[text.index(start) : text.index(end)], re.DOTALL)
    assert blocks
    exec("".join(blocks), {})


def test_the_modules_exist():
    named = re.findall(r"`(\w+/\w+\.(?:py|pyx|pxd))`", GUIDE.read_text(encoding="utf-8"))
    assert named
    assert [name for name in named if not (ROOT / "basis" / name).exists()] == []
