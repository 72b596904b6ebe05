"""The budget's limits, cancellation and progress, on a clock that the tests move."""

import pytest

from lpsolve.control.budget import CALLBACK_SECONDS, Budget, Stopped


@pytest.fixture
def clock(monkeypatch):
    now = [0.0]
    monkeypatch.setattr("lpsolve.control.budget.perf_counter", lambda: now[0])
    return now


def test_a_remainder_ends_when_the_whole_does(clock):
    whole = Budget(10, 100)
    clock[0], whole.iterations = 4, 30
    rest = whole.remainder()
    assert (rest.iterations, rest.iterations_left(), rest.poll("dual")) == (0, 70, None)
    clock[0] = 10
    assert rest.poll("dual") == whole.poll("dual") == "time_limit"
    assert whole.branch(time_limit=1).poll("dual") is None


def test_cancellation_goes_down_to_branches_and_not_up():
    whole = Budget()
    first, second = whole.branch(), whole.branch().branch()
    first.cancel()
    assert [budget.should_stop() for budget in (whole, first, second)] == [False, True, False]
    whole.cancel()
    with pytest.raises(Stopped) as stop:
        second.check("dual")
    assert stop.value.status == "interrupted"


def test_the_callback_is_called_only_when_it_is_due_and_can_stop_the_solve(clock):
    seen = []
    budget = Budget(callback=lambda progress: seen.append(progress.iterations) or len(seen) == 2)
    budget.iterations = 10
    assert budget.poll("dual", 1) is budget.poll("dual", 2) is None
    clock[0] = CALLBACK_SECONDS
    assert (budget.poll("dual", 3), seen) == ("interrupted", [11, 13])
