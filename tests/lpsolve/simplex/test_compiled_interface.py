"""The integer search sees the simplex only through the methods of `SimplexCore` and `Resolver`."""

import re
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[3] / "lpsolve"

REACHING = re.compile(
    r"\bcore\.(?:state|driver|monitor|unit|numbering|scales_rows)\b"
    r"|\bresolver\.(?:core|arena|has_ray|weight|\w*marked\w*)\b"
    r"|\blpsolve\.simplex\.(?:driver|dual|primal|kernels|sifting)\b"
)


def test_the_integer_search_reaches_into_no_field_of_the_simplex():
    sources = [path for path in (PACKAGE / "integer").rglob("*") if path.suffix in (".pyx", ".pxd")]
    found = {path.name: REACHING.findall(path.read_text("utf-8")) for path in sources}
    assert "relaxation.pyx" in found
    assert {name: uses for name, uses in found.items() if uses} == {}


@pytest.mark.parametrize(
    "line",
    [
        "count = self.context.lp.core.state.iterations",
        "lp.resolver.core.rows",
        "from lpsolve.simplex.dual.iteration cimport DualSimplex",
    ],
)
def test_each_way_of_reaching_is_seen(line):
    assert REACHING.search(line)
