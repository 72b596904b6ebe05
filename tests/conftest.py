import signal

import pytest


@pytest.fixture(autouse=True, scope="session")
def ctrl_c_works():
    """A shell starts its background jobs with SIGINT ignored, and Python then never raises KeyboardInterrupt."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


@pytest.fixture
def interrupt_once(monkeypatch):
    """Patched in for a function, it acts as Ctrl-C at the first call, and undoes every patch."""

    def interrupt(*arguments):
        monkeypatch.undo()
        raise KeyboardInterrupt

    return interrupt
