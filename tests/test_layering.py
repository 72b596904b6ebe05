"""Imports point one way, between files and subfolders too. Cimports and imports inside functions are included."""

import re
from collections import defaultdict
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SOURCES = [
    path
    for package in ("basis", "lpsolve")
    for path in sorted((ROOT / package).rglob("*"))
    if path.suffix in (".py", ".pyx", ".pxd", ".pyi")
]

# From the bottom up. A part may import only from the lines above its own.
LAYERS = """
basis.sparse basis.parallel
basis.graph basis.scaling
basis.ordering
basis.lu
basis.update
basis.unsymmetric
basis.condition
basis.symmetric basis.angular
basis
lpsolve._version lpsolve.arithmetic lpsolve.labels lpsolve.decimals
lpsolve.model
lpsolve.result lpsolve.stated lpsolve.submodel
lpsolve.options
lpsolve.formats
lpsolve.control
lpsolve.presolve lpsolve.simplex lpsolve.proof
lpsolve.interior
lpsolve.linear
lpsolve.integer
lpsolve.api
lpsolve.analysis
lpsolve.interfaces lpsolve.migrations
lpsolve
lpsolve.cli
lpsolve.__main__
"""
LEVEL = {part: level for level, line in enumerate(LAYERS.splitlines()) for part in line.split()}

IMPORT = re.compile(r"^\s*(?:from\s+([\w.]+)\s+c?import\s+(\([^)]*\)|.*)|c?import\s+([\w.]+))", re.MULTILINE)


def part_of(module):
    name = ".".join(module.split(".")[:2])
    return name if name in LEVEL else module.partition(".")[0]


def module_of(path):
    return ".".join(path.relative_to(ROOT).with_suffix("").parts)


MODULES = {module_of(path) for path in SOURCES}


def imported_modules(text):
    """A package stands for its `__init__`."""
    for source, names, whole in IMPORT.findall(text):
        assert not source.startswith("."), "relative imports would escape this test"
        for name in [whole] if whole else [f"{source}.{name}" for name in re.findall(r"\w+", names)]:
            known = (name, f"{name}.__init__", source, f"{source}.__init__")
            yield from [module for module in known if module in MODULES][:1]


def imported_parts(text):
    return map(part_of, imported_modules(text))


def cycles(imports):
    """In each folder, among its files and its subfolders."""
    graphs = defaultdict(lambda: defaultdict(set))
    for module, others in imports.items():
        for other in others - {module}:
            ours, theirs = module.split("."), other.split(".")
            depth = next(k for k, (a, b) in enumerate(zip(ours, theirs, strict=False)) if a != b)
            graphs[".".join(ours[:depth])][ours[depth]].add(theirs[depth])
    found = {}
    for folder, graph in graphs.items():
        try:
            TopologicalSorter(graph).prepare()
        except CycleError as error:
            found[folder] = error.args[1]
    return found


def upward_imports(part, text):
    others = {other for other in imported_parts(text) if other != part}
    return sorted(other for other in others if LEVEL[other] >= LEVEL[part])


def test_every_part_has_its_layer():
    parts = {".".join(path.relative_to(ROOT).with_suffix("").parts[:2]).removesuffix(".__init__") for path in SOURCES}
    assert parts == set(LEVEL)


def test_imports_point_one_way():
    found = {}
    for path in SOURCES:
        name = path.relative_to(ROOT).with_suffix("")
        if upward := upward_imports(part_of(".".join(name.parts)), path.read_text("utf-8")):
            found[path.relative_to(ROOT).as_posix()] = upward
    assert found == {}


def test_no_folder_has_a_cycle():
    imports = defaultdict(set)
    for path in SOURCES:
        imports[module_of(path)].update(imported_modules(path.read_text("utf-8")))
    assert cycles(imports) == {}


def test_a_cycle_through_a_subfolder_is_seen():
    assert list(cycles({"a.b.c": {"a.d"}, "a.d": {"a.b.e"}})) == ["a"]


@pytest.mark.parametrize(
    "line",
    [
        "from basis.update.engine cimport Engine",
        "def late():\n    from basis.update.select import make_engine",
        "from basis import (\n    update,\n)",
        "cimport basis.update.engine",
    ],
)
def test_each_form_of_import_is_seen(line):
    assert upward_imports("basis.lu", line) == ["basis.update"]


def test_only_the_model_knows_the_field_that_holds_its_matrix():
    users = [path for path in SOURCES if re.search(r"[.\"]_matrix\b", path.read_text("utf-8"))]
    assert [path for path in users if path.is_relative_to(ROOT / "lpsolve")] == [ROOT / "lpsolve" / "model.py"]
