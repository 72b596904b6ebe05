import json
import signal
import sys
from pathlib import Path

import pytest

import lpsolve


def test_ranging(run):
    assert "TABLES 14 0 80 72.8571429 180" in run("solve plan.mps --ranging")
    document = run("solve plan.mps --ranging --json")
    assert [document["columns"]["SHELVES"][key] for key in ("cost_lower", "cost_upper")] == [None, pytest.approx(34)]
    assert [document["rows"]["WOOD"][key] for key in ("rhs_lower", "rhs_upper")] == pytest.approx([225, 450])
    assert "only an optimal solution has ranges" in run("solve clash.lp --ranging", 3)
    assert "for a single model" in run("solve plan.mps clash.lp --ranging", 2)


def test_the_saved_solution_has_what_json_prints(run):
    printed = run("solve plan.mps --ranging --exact --json -o s.json")
    assert printed == json.loads(Path("s.json").read_text())
    assert (printed["exact_objective"], printed["rows"]["WOOD"]["rhs_side"]) == ("2200", "upper")


def test_interrupted_ranging_still_saves_the_solution(run, monkeypatch):
    monkeypatch.setattr(lpsolve, "ranging", lambda *_, **chosen: signal.raise_signal(signal.SIGTERM))
    assert "Objective 2200" in run("solve plan.mps --ranging -o s.csv --write-basis s.bas", 130)
    assert "Verified yes" in run("verify plan.mps s.csv") and Path("s.bas").exists()


def test_exact(run):
    Path("third.lp").write_text("min\n x\nst\n 0.3 x >= 0.1\nend")
    assert "Exact 1/3" in run("solve third.lp --exact")
    assert "Exact proven" in run("solve clash.lp --exact", 3)
    assert "Exact not proven" in run("solve plan.mps --exact --time-limit 0", 5)


def test_a_fraction_longer_than_python_will_print(run):
    factor = f"1.{'0' * 2999}1"
    Path("long.lp").write_text(f"min\n y\nst\n {factor} x >= 1\n {factor} y - x >= 0\nend")
    assert run("solve long.lp --exact --json")["exact_objective"] == f"1{'0' * 6000}/1{'0' * 2999}2{'0' * 2999}1"
    assert "--json prints the fraction" in run("solve long.lp --exact")


def test_explain_an_infeasible_model(run):
    text = run("explain clash.lp -o small.mps", 3)
    assert "2 rows and 2 bounds clash" in text and "sets: chairs - 4 tables >= 0 tables >= 10 shelves >= 0" in text
    assert lpsolve.solve(lpsolve.read("small.mps")).status == "infeasible"
    assert run("explain small.mps --json", 3)["conflict"] == {
        "rows": {"labour": "upper", "sets": "lower"},
        "columns": {"tables": "lower", "shelves": "lower"},
    }
    assert "would replace the model" in run("explain clash.lp -o clash.lp", 2)


def test_explain_other_models(run):
    Path("ray.lp").write_text("max\n x + y - z\nst\n x - 2 y = 1\n z <= 4\nend")
    assert run("explain ray.lp --json", 4)["ray"] == {"x": 1, "y": 0.5}
    assert "by +1.5, and meets no bound. Column Step Cost x +1 1 y +0.5 1" in run("explain ray.lp", 4)
    assert "the optimum 2200" in run("explain plan.mps -o none.lp") and not Path("none.lp").exists()
    assert "limit" in run("explain clash.lp --time-limit 0", 5)


@pytest.mark.parametrize("file", ["s.json", "s.csv", "s.txt"])
def test_verify(run, file):
    run(f"solve clash.lp -o {file}", 3)
    assert "Verified yes" in run(f"verify clash.lp {file}")
    assert "of another model" in run(f"verify plan.mps {file}", 2)
    run(f"solve plan.mps -o {file}")
    assert run(f"verify plan.mps {file} --json")["holds"]
    Path("plan.mps").write_text(Path("plan.mps").read_text().replace("400", "399"))
    assert "row 'WOOD' is 400, above its upper bound 399" in run(f"verify plan.mps {file}", 1)
    assert run(f"verify plan.mps {file} --json", 1)["violations"][0]["where"] == "row 'WOOD'"
    Path("plan.mps").write_text(Path("plan.mps").read_text().replace(" 399", " 399.995"))
    run(f"verify plan.mps {file} --feasibility-tolerance 0.01", 1)  # the objective is too good by the miss
    run(f"verify plan.mps {file} --feasibility-tolerance 0.01 --optimality-tolerance 0.01")


def test_a_near_miss_is_noted_and_verifies(run):
    Path("shares.lp").write_text("min\n x\nst\n total: 3 x = 1\nbounds\n x <= 0.33333333\nend\n")
    assert "Note No point meets all constraints exactly: row 'total'" in run("solve shares.lp -o s.json")
    assert "Verified yes" in run("verify shares.lp s.json")
    assert "feasibility_tolerance=2.6e-09 accepts it" in run("solve shares.lp --feasibility-tolerance 1e-9", 3)


def test_inspect(run):
    text = run("inspect plan.mps --scaling none")
    assert "PLAN: max, 4 rows, 3 columns, 11 nonzeros Rows 3 <=, 1 >=" in text and "Matrix 1 to 20 1 to 20" in text
    assert run("inspect plan.mps --json")["ranges"]["costs"] == [30, 80]


def test_inspect_draws_or_says_what_it_lacks(run, monkeypatch):
    pytest.importorskip("matplotlib")
    run("inspect clash.lp --plot clash.pdf")
    assert Path("clash.pdf").read_bytes().startswith(b"%PDF")
    monkeypatch.delitem(sys.modules, "lpsolve.analysis.inspection.pictures")
    monkeypatch.setitem(sys.modules, "matplotlib.colors", None)
    assert "pip install matplotlib" in run("inspect plan.mps --plot plan.png", 2)
