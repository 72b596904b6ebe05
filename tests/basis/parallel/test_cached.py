import re
from pathlib import Path

from basis.parallel.cached import cached_property

ROOT = Path(__file__).parents[3]
STANDARD = re.compile(r"functools\.cached_property|from functools import (\([^)]*|.*)\bcached_property")


def test_the_value_is_computed_once_and_that_stored_first_stands():
    class Overtaken:
        calls = 0

        @cached_property
        def value(self):
            """It is overtaken while it computes."""
            self.calls += 1
            vars(self)["value"] = "first"
            return "second"

    instance = Overtaken()
    assert (instance.value, instance.value, instance.calls) == ("first", "first", 1)
    assert Overtaken.value.__doc__ == "It is overtaken while it computes."


def test_no_other_module_uses_the_cached_property_that_locks():
    sources = [path for package in ("basis", "lpsolve") for path in (ROOT / package).rglob("*.py*")]
    users = [path for path in sources if path.suffix != ".pyc" and STANDARD.search(path.read_text("utf-8"))]
    assert users == [ROOT / "basis/parallel/cached.py"]
    assert STANDARD.search("from functools import partial, cached_property")
