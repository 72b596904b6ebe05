import json

import numpy as np
import pytest

import lpsolve
from lpsolve import Model
from lpsolve.cli import main
from tests.helpers.discrete_models import depots, small_model

pulp = pytest.importorskip("pulp")

from lpsolve.interfaces.comparison import compare  # noqa: E402
from lpsolve.interfaces.pulp import PulpSolver  # noqa: E402

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")

MODELS = {
    "optimal": Model([3, 2, 0], [[1, 1, 0], [1, 3, 0]], [1, -np.inf], [4, 6], [0, 0, -5], [3, np.inf, -2], "max", 5),
    "infeasible": Model([1], [[1], [1]], [2, -np.inf], [np.inf, 1]),
    "unbounded": Model([-1, 0], [[1, -1]], 0, 0),
}


@pytest.fixture
def files(tmp_path):
    for name, model in MODELS.items():
        lpsolve.write(model, tmp_path / f"{name}.mps")
    return [str(tmp_path / f"{name}.mps") for name in MODELS]


class Careless(PulpSolver):
    """Calls a feasible point optimal."""

    name = "CARELESS"

    def actualSolve(self, lp):
        returned = super().actualSolve(lp)
        lp.variables()[0].varValue -= 1
        return returned


@pytest.fixture
def peers(monkeypatch):
    monkeypatch.setattr(pulp.apis, "_all_solvers", [*pulp.apis._all_solvers, Careless])


def test_agreement_on_every_status(files, capsys):
    assert main(["compare", *files, "--json"]) == 0
    records = json.loads(capsys.readouterr().out)["models"]
    assert [(r["outcome"], r["ours"]["status"], r["theirs"]["status"]) for r in records] == [
        ("agree", name, name) for name in MODELS
    ]
    assert (records[0]["theirs"]["objective"], records[0]["theirs"]["verified"]) == (16, True)


def test_a_disagreement_says_whose_answer_verifies(files, peers, capsys):
    assert main(["compare", files[0], "--solver", "careless"]) == 1
    table = capsys.readouterr().out
    assert table.splitlines()[1].split()[1:6] == ["optimal", "optimal", "16", "13", "1.9e-01"]
    assert "The answer of lpsolve verifies." in table
    assert "The answer of CARELESS does not verify." in table


def test_a_bad_file_does_not_cost_the_others(files, capsys):
    assert main(["compare", files[0] + ".absent", files[0]]) == 2
    printed = capsys.readouterr()
    assert printed.out.endswith("agree: 1, error: 1\n")
    assert "absent: No such file" in printed.err
    assert main(["compare", "--json", "absent"]) == 2
    failed = {"file": "absent", "outcome": "error", "message": "absent: No such file or directory"}
    assert json.loads(capsys.readouterr().out)["models"] == [failed]


def test_a_limit_decides_nothing(files, capsys):
    assert main(["compare", files[0], "--iteration-limit", "0", "--no-presolve"]) == 5
    assert "undecided" in capsys.readouterr().out


def test_an_unknown_solver_is_named(files, capsys):
    assert main(["compare", files[0], "--solver", "abacus"]) == 2
    assert "no solver abacus" in capsys.readouterr().err


def test_integer_models_of_every_kind_agree(tmp_path, capsys):
    names = [str(tmp_path / f"{seed}.lp") for seed in range(25)]
    for seed, name in enumerate(names):
        lpsolve.write(small_model(seed), name)
    assert main(["compare", *names, "--solver", "HiGHS", "--json"]) == 0
    optima = [record for record in json.loads(capsys.readouterr().out)["models"] if record["difference"] is not None]
    assert optima and all(record["ours"]["verified"] and record["theirs"]["verified"] for record in optima)


def test_a_relaxed_answer_to_an_integer_model_does_not_verify():
    found = compare(depots(), PulpSolver(mip=False, msg=False), 1e-6)
    assert (found.outcome, found.ours.verified, found.theirs.verified) == ("disagree", True, False)
    assert "no whole number" in found.theirs.evidence


def test_a_semicontinuous_column_without_a_bound_cannot_be_compared():
    found = compare(Model([1], [[1]], 1, 9, 4, integrality=2), PulpSolver(msg=False), 1e-6)
    assert (found.outcome, found.ours.objective) == ("undecided", 4)
