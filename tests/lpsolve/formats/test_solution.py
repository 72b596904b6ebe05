import csv
import dataclasses
import io
import json
from fractions import Fraction

import numpy as np
import pytest

import lpsolve
from lpsolve.formats import Limits, read_basis, read_solution, write_solution
from lpsolve.formats.solution.initial import read_initial
from tests.helpers.model_files import AWKWARD_NAMES, PLAN, awkward_model

FORMATS = ["json", "csv", "text"]
# Users keep such files: every later release must read these three as they stand.
VERSION_1 = {
    "json": """{"format": "lpsolve-solution", "version": 1, "status": "optimal", "objective": -22.0, "later": [],
        "columns": {"TABLES": {"value": 5.0, "reduced_cost": 0.0, "basis": "basic"},
                    "CHAIRS": {"value": 4.0, "reduced_cost": -1.0, "basis": "at_upper"}},
        "rows": {"WOOD": {"activity": 9.0, "dual": -2.0, "basis": "at_upper"},
                 "MIX": {"activity": -1.0, "dual": 0.0, "basis": "basic"}}}""",
    "csv": """kind,name,value,dual,basis,certificate
column,"CHAIRS",4,-1,at_upper,
column,"TABLES",5,0,basic,
row,"WOOD",9,-2,at_upper,
row,"MIX",-1,0,basic,
format,"lpsolve-solution",,,,
version,,1,,,
status,"optimal",,,,
objective,,-22,,,
end,,,,,
""",
    "text": """format      lpsolve-solution
version     1
status      optimal
objective   -22

columns  value  reduced_cost  basis
CHAIRS   4      -1            at_upper
TABLES   5      0             basic

rows  activity  dual  basis
WOOD  9         -2    at_upper
MIX   -1        0     basic

end
""",
}


def any_result(model, status, seed=0):
    random = np.random.default_rng(seed)
    rows, columns = model.shape
    unbounded = np.inf if model.sense == "max" else -np.inf
    return lpsolve.Result(
        status=lpsolve.Status(status),
        objective={"infeasible": np.nan, "unbounded": unbounded}.get(status, random.normal()),
        x=random.normal(size=columns),
        row_activity=random.choice([np.nan, 1e-300, 1e22], rows),
        duals=random.normal(size=rows),
        reduced_costs=random.normal(size=columns),
        basis=lpsolve.Basis(random.integers(0, 4, columns), random.integers(0, 4, rows)),
        farkas=random.normal(size=rows) if status == "infeasible" and rows else None,
        ray=random.normal(size=columns) if status == "unbounded" and columns else None,
        iterations=7,
        message='row "a b"\nis odd',
        quality={"gap": np.float64(np.inf)},
        stats={"seconds": {"all": np.float32(1)}, "updates": np.int64(3)},
        model=model,
    )


def saved(result, format, **options):
    stream = io.StringIO()
    write_solution(result, stream, format=format, **options)
    return stream.getvalue()


@pytest.mark.parametrize("format", FORMATS)
def test_results_come_back_to_the_last_bit(format):
    for seed in range(100):
        result = any_result(awkward_model(seed), list(lpsolve.Status)[seed % 7], seed)
        text = saved(result, format)
        assert text.replace("\r", "").replace("\n", "").isprintable()
        back = read_solution(io.StringIO(text), result.model)
        for field in dataclasses.fields(result):
            if field.name not in ("quality", "stats"):
                np.testing.assert_equal(getattr(back, field.name), getattr(result, field.name), field.name)


@pytest.mark.parametrize("format", FORMATS)
def test_version_1_opens(format):
    result = read_solution(io.StringIO(VERSION_1[format]), PLAN)
    assert (result.status, result.objective, list(result.x), list(result.duals)) == ("optimal", -22, [4, 5], [-2, 0])
    assert result.basis == lpsolve.Basis([2, 1], [2, 1])


def test_json_is_strict():
    document = json.loads(saved(any_result(PLAN, "infeasible"), "json"), parse_constant=pytest.fail)
    assert (document["objective"], document["quality"], document["stats"]["updates"]) == (None, {"gap": None}, 3)


@pytest.mark.parametrize("separator", ",;")
def test_no_name_becomes_a_formula(separator):
    size = len(AWKWARD_NAMES)
    model = lpsolve.Model(np.zeros(size), np.zeros((0, size)), 0, 0, col_names=AWKWARD_NAMES)
    rows = list(csv.reader(io.StringIO(saved(any_result(model, "optimal"), "csv")), delimiter=separator))
    cells = [row[1] for row in rows] if separator == "," else [cell for row in rows for cell in row]
    assert not [cell for cell in cells if cell.lstrip().startswith(("=", "+", "-", "@"))]


@pytest.mark.parametrize("format", FORMATS)
def test_a_file_cut_short_is_refused(format):
    text = saved(any_result(PLAN, "infeasible"), format).rstrip(",\r\n")
    for length in range(len(text)):
        with pytest.raises(lpsolve.FormatError):
            read_solution(io.StringIO(text[:length]), PLAN)


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("MIX", "MIXX", "no row 'MIX'"),
        ("MIX", "WOOD", "twice"),
        ("optimal", "fine", "status"),
        ("at_upper", "up", "basis"),
    ],
)
def test_refusals(format, old, new, cause):
    with pytest.raises(lpsolve.FormatError, match=cause):
        read_solution(io.StringIO(VERSION_1[format].replace(old, new)), PLAN)


def test_csv_saved_again_with_semicolons():
    text = VERSION_1["csv"].replace(",", ";").replace("kind", "Kind").replace(";1;", "; 1.0;")
    assert read_solution(io.StringIO(text), PLAN).objective == -22
    with pytest.raises(lpsolve.FormatError, match="may mark thousands"):
        read_solution(io.StringIO(text.replace("-22", "-2.200")), PLAN)


@pytest.mark.parametrize("padded", ["  {} ", '" {}  "', ' "{}" ', "{}\xa0"])
def test_csv_with_padded_cells(padded):
    rows = csv.reader(io.StringIO(VERSION_1["csv"]))
    result = read_solution(io.StringIO("\n".join(",".join(map(padded.format, row)) for row in rows)), PLAN)
    assert (result.status, list(result.x), result.ray, result.basis.rows.tolist()) == ("optimal", [4, 5], None, [2, 1])


def test_blanks_that_belong_to_a_name_are_no_padding():
    model = lpsolve.Model([1] * 4, np.zeros((0, 4)), 0, 0, [1, 2, 3, 4], col_names=["a", "a ", " a", "=b"])
    text = saved(lpsolve.solve(model), "csv").replace("'=b", " '=b ")
    assert list(read_solution(io.StringIO(text), model).x) == [1, 2, 3, 4]


@pytest.mark.parametrize(
    ("format", "old", "new"),
    [
        ("csv", "kind,", "sep=,\nkind,"),
        ("csv", "kind,", "A kind of plan,,\nWeek;12\n\nkind,"),
        ("csv", "-2", "\u22122"),
        ("json", '"version": 1', '"version": 1.0, "message": null'),
        ("text", "status ", "message kind\nstatus "),
    ],
)
def test_files_saved_again_by_other_programs(format, old, new):
    result = read_solution(io.StringIO(VERSION_1[format].replace(old, new)), PLAN)
    assert (result.objective, list(result.duals)) == (-22, [-2, 0])


def test_accents_match_whether_composed_or_not():
    model = PLAN._replaced(row_names=("\xe9", "MIX"))
    for format in FORMATS:
        assert read_solution(io.StringIO(VERSION_1[format].replace("WOOD", "e\u0301")), model).duals[0] == -2
    assert read_basis(io.StringIO(" XU TABLES e\u0301\nENDATA"), model).rows.tolist() == [2, 1]
    assert lpsolve.read_blocks(io.StringIO("NBLOCKS 1 BLOCK 1 e\u0301 MASTERCONSS MIX"), model).tolist() == [1, -1]


def test_a_later_version_is_refused():
    with pytest.raises(lpsolve.FormatError, match="later release"):
        read_solution(io.StringIO(VERSION_1["json"].replace('"version": 1', '"version": 2')), PLAN)


@pytest.mark.parametrize(
    ("format", "lines"),
    [
        (
            "json",
            ['"exact_objective": "-22"', '"cost_lower": null, "cost_upper": -2.0', '"rhs_upper": 28.0, "rhs_side"'],
        ),
        (
            "csv",
            [
                "kind,name,value,dual,basis,certificate,range_lower,range_upper,range_side",
                'column,"CHAIRS",4,-1,at_upper,,,-2, ',
                'row,"WOOD",9,-2,at_upper,,4,28,upper',
                'exact_objective,"\'-22",,,,,,, ',
            ],
        ),
        ("text", ["exact_objective -22", "basis cost_lower cost_upper CHAIRS 4 -1 at_upper none -2", "4 28 upper"]),
    ],
)
def test_ranges_and_the_exact_objective_are_saved(format, lines):
    result = lpsolve.solve(PLAN, exact=True)
    text = saved(result, format, ranges=lpsolve.ranging(PLAN, result))
    for line in lines:
        assert line in " ".join(text.split())
    back = read_solution(io.StringIO(text), PLAN)
    assert (list(back.x), list(back.duals), back.ray, back.farkas) == ([4, 5], [-2, 0], None, None)


def test_ranges_of_another_model_are_refused():
    other = lpsolve.Model([1], [[1]], 0, 1)
    with pytest.raises(ValueError, match="another model"):
        saved(lpsolve.solve(PLAN), "csv", ranges=lpsolve.ranging(other, lpsolve.solve(other)))


@pytest.mark.parametrize("format", FORMATS)
def test_long_cells_come_back(format):
    model = lpsolve.Model([1], [[1]], 2, 3, col_names=["x" * 200_000])
    result = dataclasses.replace(lpsolve.solve(model), exact_objective=Fraction(10**5000 + 1, 3))
    assert list(read_solution(io.StringIO(saved(result, format)), model).x) == [2]


def test_tables_are_read_by_their_titles():
    lines = [line.split(",") for line in VERSION_1["csv"].splitlines()]
    moved = "\n".join(",".join([dual, "note", kind, name, value, *rest]) for kind, name, value, dual, *rest in lines)
    widened = VERSION_1["text"].replace("basis", "later basis").replace("at_upper", "a at_upper")
    for text in (moved, widened.replace("basic", "b basic")):
        result = read_solution(io.StringIO(text), PLAN)
        assert (list(result.x), list(result.duals)) == ([4, 5], [-2, 0])
    with pytest.raises(lpsolve.FormatError, match=r"line 1: .*'dual'"):
        read_solution(io.StringIO(VERSION_1["csv"].replace("dual", "price")), PLAN)
    with pytest.raises(lpsolve.FormatError, match="line 8: expected a name and then value, reduced_cost, later, basis"):
        read_solution(io.StringIO(widened), PLAN)


@pytest.mark.parametrize("name", ["wide.json", "wide.json.gz", "wide.csv", "wide.txt"])
def test_a_solution_may_be_longer_than_the_limit_on_a_line(name, tmp_path, monkeypatch):
    monkeypatch.setattr("lpsolve.formats.text.source.CHUNK", 256)
    model, limits = lpsolve.Model(-1, [[1] * 200], 0, 500, col_upper=2), Limits(line_length=300)
    write_solution(lpsolve.solve(model), tmp_path / name)
    assert list(read_solution(tmp_path / name, model, limits=limits).x) == [2] * 200
    assert list(read_initial(tmp_path / name, model, limits=limits).values()) == [2] * 200
    with pytest.raises(lpsolve.FormatError, match="--max-size"):
        read_solution(tmp_path / name, model, limits=Limits(size=300))
