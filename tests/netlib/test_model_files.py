import pytest

import lpsolve
from netlib.highs import HighsRefusal, load_highs, new_highs, read_into_highs, status_of
from netlib.model_files import find_models, plain_file

MODEL = lpsolve.Model([1, 2, 3], [[1, 1, 0], [0, 1, 1]], 1, 4)
SUFFIXES = [".mps", ".mps.gz", ".mps.bz2", ".mps.xz"]


@pytest.fixture
def highs():
    pytest.importorskip("highspy")
    return new_highs()


@pytest.mark.usefixtures("highs")
def test_highs_gets_the_sense_the_offset_and_the_integers():
    solver = load_highs(lpsolve.Model([1], [[2]], 0, 7, sense="max", offset=10, integrality=[1]))
    solver.run()
    assert (status_of(solver), solver.getObjectiveValue()) == ("optimal", 13)


@pytest.mark.usefixtures("highs")
def test_an_option_that_highs_lacks_is_not_ignored():
    with pytest.raises(HighsRefusal, match="presolver"):
        new_highs(presolver="off")


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_model_is_found_and_handed_to_highs(tmp_path, highs, suffix):
    (tmp_path / "set").mkdir()
    lpsolve.write(MODEL, tmp_path / f"set/pilot.ja{suffix}", portable=False)
    read_into_highs(highs, find_models(tmp_path, ["pilot.ja"])["pilot.ja"])
    assert (highs.getNumRow(), highs.getNumCol(), highs.getNumNz()) == (2, 3, 4)


def test_netlibs_models_go_first(tmp_path):
    for name in "infeasible/sc205.mps", "netlib/sc205.mps.bz2", "other/sc205.mps", "other/ken-07.mps", "netlib/x.txt":
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    assert find_models(tmp_path) == {"sc205": tmp_path / "netlib/sc205.mps.bz2"}
    assert [path.parent.name for path in find_models(tmp_path, ["sc205", "ken-07"]).values()] == ["netlib", "other"]
    assert list(find_models(tmp_path / "other")) == ["ken-07", "sc205"]
    with pytest.raises(SystemExit, match="lacks afiro"):
        find_models(tmp_path, ["sc205", "afiro"])
    with pytest.raises(SystemExit, match=r"no \.mps files"):
        find_models(tmp_path / "missing")


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_only_a_copy_is_removed(tmp_path, suffix):
    path = tmp_path / f"model{suffix}"
    lpsolve.write(MODEL, path)
    with plain_file(path) as plain:
        assert plain.name == "model.mps" and "ENDATA" in plain.read_text()
    assert path.exists() and plain.exists() == (suffix == ".mps")


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_read_error_ends_the_script(tmp_path, highs, suffix):
    (tmp_path / f"model{suffix}").write_text("not a model")
    with pytest.raises(SystemExit, match=r"cannot (read|unpack) .*model\.mps"):
        read_into_highs(highs, tmp_path / f"model{suffix}")
