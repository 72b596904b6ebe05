"""Run the solvers on one case, each in a process of its own, and judge their answers."""

from __future__ import annotations

import multiprocessing
import os
import signal
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from multiprocessing.connection import Connection
from typing import Any

from netlib import scramble
from netlib.cases import Case, Reference
from netlib.solvers import PEERS, Run, load_lpsolve, run_lpsolve

OURS = "lpsolve"
REPEAT_BELOW = 0.5  # seconds: shorter runs are at the mercy of caches and of the scheduler
GRACE = 60  # seconds beyond the limit after which a solver is taken to hang
BOUND_TOLERANCE = 1e-6  # relative
CONCLUSIVE = ("optimal", "infeasible", "unbounded")


@dataclass(frozen=True)
class Settings:
    limit: float = 120
    options: Mapping[str, Any] = field(default_factory=dict)
    peers: tuple[str, ...] = ()
    scramble_seed: int | None = None
    repeats: int = 1


def measure(case: Case, settings: Settings) -> dict[str, Run]:
    """Return the judged run of every solver, lpsolve's first."""
    try:
        model = case.read()
    except (OSError, ValueError) as error:
        return dict.fromkeys((OURS, *settings.peers), Run("unreadable", fault=str(error)))
    least_tolerance = 0.0
    if settings.scramble_seed is not None:
        model, least_tolerance = scramble.scramble(model, settings.scramble_seed), scramble.TOLERANCE
    load_lpsolve()  # once for all the children that are forked
    ours = isolated(partial(run_lpsolve, model, settings.limit, **settings.options), settings)
    runs = {OURS: judged(ours, case.reference, least_tolerance)}
    for name in settings.peers:
        run = isolated(partial(_silently, partial(PEERS[name].run, model, settings.limit)), settings)
        runs[name] = judged(run, case.reference, max(least_tolerance, PEERS[name].precision))
    return runs


def judged(run: Run, reference: Reference | None, least_tolerance: float = 0) -> Run:
    """Return the run with its error and its first fault filled in."""
    optimum = None if reference is None else reference.objective
    if optimum is not None and run.bound > optimum + BOUND_TOLERANCE * max(1, abs(optimum)):
        return replace(run, fault=f"the bound {run.bound} cuts off the optimum")
    if run.status not in CONCLUSIVE:
        return replace(run, fault=run.fault or run.status)
    if reference is None:
        return run
    if run.status != reference.status:
        return replace(run, fault=f"{run.status}, expected {reference.status}")
    if reference.objective is None:
        return run
    error = abs(run.objective - reference.objective) / max(1, abs(reference.objective))
    close = error <= max(reference.tolerance, least_tolerance)
    return replace(run, error=error, fault=run.fault if close else f"objective off by {error:.1e}")


def isolated(solve: Callable[[], Run], settings: Settings) -> Run:
    """Solve in a child process, so that a crash or a hang costs one run and not the whole suite."""
    receiver, sender = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.Process(target=_send_fastest, args=(solve, settings.repeats, sender))
    child.start()
    sender.close()
    try:
        run: Run = receiver.recv() if receiver.poll(settings.limit + GRACE) else Run("hung")
    except EOFError:
        run = Run("crashed")
    finally:
        child.kill()
        child.join()
        receiver.close()
    return run


def _silently(solve: Callable[[], Run]) -> Run:
    """Solve in a child whose output is discarded for good, as HiGHS prints a banner before it can be told not to."""
    with open(os.devnull, "wb") as sink:
        os.dup2(sink.fileno(), 1)
    return solve()


def _send_fastest(solve: Callable[[], Run], repeats: int, sender: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent, which then ends this process
    try:
        runs = [solve()]
        while len(runs) < repeats and runs[-1].seconds < REPEAT_BELOW:
            runs.append(solve())
        sender.send(min(runs, key=lambda run: (run.fault is None, run.seconds)))  # a fault is never timed away
    except Exception as error:
        sender.send(Run("error", fault=f"{type(error).__name__}: {error}"))
