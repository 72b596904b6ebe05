import doctest
import re
from pathlib import Path

ROOT = Path(__file__).parents[2]
GUIDE = ROOT / "docs" / "basis.md"


def test_the_examples_run():
    result = doctest.testfile(str(GUIDE), module_relative=False, encoding="utf-8")
    assert result.attempted and not result.failed


def test_the_modules_exist():
    named = re.findall(r"`(\w+/\w+\.(?:py|pyx|pxd))`", GUIDE.read_text(encoding="utf-8"))
    assert named
    assert [name for name in named if not (ROOT / "basis" / name).exists()] == []
