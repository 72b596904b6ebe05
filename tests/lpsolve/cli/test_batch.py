import json
import socket
from pathlib import Path

import numpy as np
import pytest

import lpsolve
from lpsolve.api import cluster
from lpsolve.cli import main
from tests.helpers.clusters import local_cluster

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


def test_warnings_come_a_line_each_in_the_order_of_the_models(tmp_path, capsys):
    files = [str(tmp_path / f"{k}.mps") for k in range(40)]
    for file in files:
        Path(file).write_text(Path(PLAN).read_text() + "p.s.\n")
    assert main(["solve", *files, "--jobs", "8"]) == 0
    told = [line.partition(", line")[0] for line in capsys.readouterr().err.splitlines()]
    assert told == [f"lpsolve: warning: {file}" for file in files]


@pytest.mark.filterwarnings("default::RuntimeWarning")
def test_a_scheduler_that_is_absent(monkeypatch, capsys):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "PATIENCE_SECONDS", 0)
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 0.5)
    with socket.socket() as ours:  # a port that is held, and on which nothing listens
        ours.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{ours.getsockname()[1]}"
        assert main(["solve", PLAN, "--scheduler", address]) == 2
    told = capsys.readouterr().err
    assert f"warning: no Dask scheduler answers at {address} yet" in told
    assert f"error: no Dask scheduler answers at {address}" in told


def test_a_scheduler(infeasible, capsys):
    with local_cluster(n_workers=1, processes=False) as local:
        assert main(["solve", PLAN, infeasible, "--scheduler", local.scheduler_address]) == 3
    assert [line.split()[1] for line in capsys.readouterr().out.splitlines()] == ["optimal", "infeasible"]
