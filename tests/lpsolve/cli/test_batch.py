import json
from pathlib import Path

import numpy as np
import pytest

import lpsolve
from lpsolve.cli import main
from tests.clusters import local_cluster

PLAN = str(Path(__file__).parents[3] / "examples" / "plan.mps")


@pytest.fixture
def infeasible(tmp_path):
    lpsolve.write(lpsolve.Model([1], [[1]], -np.inf, -1), tmp_path / "none.lp")
    return str(tmp_path / "none.lp")


def test_a_line_for_each_model_in_order(infeasible, capsys):
    assert main(["solve", PLAN, infeasible, "absent.mps", PLAN, "--progress"]) == 3
    printed = capsys.readouterr()
    statuses = [line.split()[1:3] for line in printed.out.splitlines()]
    assert statuses == [["optimal", "2200"], ["infeasible", "-"], ["error"], ["optimal", "2200"]]
    assert "absent.mps: No such file" in printed.err
    assert "4 of 4 finished" in printed.err


def test_json_lines_with_the_flags_obeyed(capsys):
    assert main(["solve", "absent.mps", PLAN, "--json", "--jobs", "1", "--sense", "min"]) == 2
    absent, plan = map(json.loads, capsys.readouterr().out.splitlines())
    assert (absent["file"], absent["status"]) == ("absent.mps", "error")
    assert (plan["file"], plan["status"], plan["model"]["sense"]) == (PLAN, "optimal", "min")


@pytest.mark.parametrize("more", [["-"], [PLAN, "-o", "out.json"], [PLAN, "--jobs", "0"]])
def test_what_makes_no_sense_for_several_is_refused(more, capsys):
    assert main(["solve", PLAN, *more]) == 2
    assert capsys.readouterr().out == ""


def test_models_may_stand_between_flags(infeasible, capsys):
    assert main(["solve", PLAN, "--json", infeasible, "--jobs", "1", PLAN]) == 3
    assert [json.loads(line)["file"] for line in capsys.readouterr().out.splitlines()] == [PLAN, infeasible, PLAN]
    for wrong in (["solve", PLAN, "--jsn", PLAN], ["inspect", PLAN, "--json", PLAN]):
        with pytest.raises(SystemExit, match="2"):
            main(wrong)


def test_a_scheduler(infeasible, capsys):
    with local_cluster(n_workers=1, processes=False) as cluster:
        assert main(["solve", PLAN, infeasible, "--scheduler", cluster.scheduler_address]) == 3
    assert [line.split()[1] for line in capsys.readouterr().out.splitlines()] == ["optimal", "infeasible"]
