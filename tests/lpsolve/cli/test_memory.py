import threading

import pytest

import lpsolve.cli
from lpsolve.cli import solve


@pytest.mark.parametrize("has_room", [True, False])
def test_a_library_that_does_not_fit_is_reported_as_a_lack_of_memory(has_room, run, monkeypatch):
    def load(_):
        raise ImportError("library.so: failed to map segment from shared object")

    monkeypatch.setattr(solve, "run", load)
    monkeypatch.setattr(lpsolve.cli, "has_room", lambda _: has_room)
    assert ("out of memory" in run("solve plan.mps", 2)) != has_room


def test_progress_is_done_without_if_there_is_no_room_for_its_thread(run, monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    expected = run("explain clash.lp", 3)
    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert run("explain clash.lp --progress", 3) == expected
