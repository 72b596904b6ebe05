"""Show how long work is going, on standard error."""

from __future__ import annotations

import contextlib
import shutil
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from types import SimpleNamespace
from typing import Any

from lpsolve.control.log import progress_details, progress_line
from lpsolve.control.stderr import is_terminal, remark
from lpsolve.formats.text.errors import printable
from lpsolve.result import Progress

QUIET_SECONDS = 0.5  # a solve that ends sooner shows nothing
REDRAW_SECONDS = 0.1
LOG_SECONDS = 5.0  # between lines, where they cannot be redrawn


@contextlib.contextmanager
def progress_display(wanted: bool | None) -> Iterator[Callable[[Progress], None] | None]:
    """Yield a solve's callback, which redraws one line on a terminal, and elsewhere logs lines if that is `wanted`."""
    live, due = is_terminal(), QUIET_SECONDS

    def report(progress: Progress) -> None:
        nonlocal due
        if progress.seconds >= (due if progress.incumbent is None else QUIET_SECONDS):
            due = due if live else progress.seconds + LOG_SECONDS
            show(progress_line(progress))

    with _status_line(live) as show:
        yield report if wanted or (wanted is None and live) else None


@contextlib.contextmanager
def activity(what: str, wanted: bool | None) -> Iterator[Callable[[Progress], None] | None]:
    """Show the time that a block has taken, from a thread. The callback that it yields adds a solve's details."""
    live = is_terminal()
    if not (wanted or (wanted is None and live)):
        yield None
        return
    began, is_done, latest = time.perf_counter(), threading.Event(), deque[Progress](maxlen=1)

    def tick() -> None:
        with _status_line(live) as show:
            pause = QUIET_SECONDS
            while not is_done.wait(pause):
                details = f": {progress_details(latest[0])}" if latest else ""
                show(f"{time.perf_counter() - began:.1f} s  {printable(what)}{details}")
                pause = REDRAW_SECONDS if live else LOG_SECONDS

    clock = threading.Thread(target=tick, daemon=True)
    with contextlib.suppress(RuntimeError):  # the system has no thread to give, so nothing is shown
        clock.start()
    try:
        yield latest.append
    finally:
        is_done.set()
        if clock.is_alive():
            clock.join()


@contextlib.contextmanager
def _status_line(live: bool) -> Iterator[Callable[[str], None]]:
    """Yield a function that shows a line. If `live`, each line replaces the last, which is wiped at the end."""
    bar = None

    def redraw(line: str) -> None:
        nonlocal bar
        if bar is None:
            bar = _open_bar(line)
        else:
            bar.set_description_str(line)

    try:
        yield redraw if live else remark
    finally:
        if bar is not None:
            bar.close()


def _open_bar(line: str) -> Any:
    """Show a line through tqdm, without its monitoring thread and its lock between processes."""
    from tqdm import tqdm

    bar_class: Any = type("StatusLine", (tqdm,), {"monitor_interval": 0})
    bar_class.set_lock(threading.RLock())
    columns, rows = shutil.get_terminal_size()  # left to itself, tqdm shows nothing on a terminal that states no size
    stream = SimpleNamespace(write=partial(remark, end=""))  # a terminal that takes no more must not cost the answer
    return bar_class(file=stream, desc=line, bar_format="{desc}", leave=False, ncols=columns - 1, nrows=rows)
