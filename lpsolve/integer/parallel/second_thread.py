"""The life of a search's second thread: when it joins, what it starts from, and how it is ended."""

from __future__ import annotations

import math
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import TYPE_CHECKING

from lpsolve.control.budget import Stopped
from lpsolve.integer.core.context import Context
from lpsolve.integer.parallel.mailbox import Mailbox
from lpsolve.integer.parallel.team import LEAST_TURN, Boxes, Member, WarmStart
from lpsolve.integer.tree.search import Ending, Search
from lpsolve.result import Status
from lpsolve.simplex.state.monitor import FactorizationAbandoned

if TYPE_CHECKING:
    from lpsolve.integer.host import Host

LEAST_SHARED_WORK = 5e7  # before a second thread is worth its own simplex
SHARED_ENTRY_WORK = 500  # the same for each entry of a large model

# After an end that the search chose itself, a point that no message has told of would make the result depend on timing.
_EARLY_ENDS = Stopped, KeyboardInterrupt, FactorizationAbandoned, MemoryError


def run_on_two_threads(host: Host, context: Context, search: Search, node_limit: int) -> Ending:
    """The second joins once the search has shown that it will last: for the heuristics of the root, or later."""
    least_work, share = max(LEAST_SHARED_WORK, SHARED_ENTRY_WORK * host.program.model.nonzeros), 0
    has_tried = False

    def has_partner() -> bool:
        nonlocal share, has_tried
        if not has_tried and context.work_done > least_work and context.nodes < node_limit:
            share, has_tried = (node_limit - context.nodes) // 2, True
            stack.enter_context(_partner(host, context, search, share))
        return host.leader is not None

    with ExitStack() as stack:
        search.delegate = has_partner
        stack.callback(setattr, search, "delegate", None)
        ending = search.run(min(node_limit, 1), math.inf)
        while ending == Ending.PAUSED and context.nodes < node_limit and not has_partner():
            ending = search.run(node_limit, context.work_done + LEAST_TURN)
        if ending != Ending.PAUSED or host.leader is None:
            return ending
        ending = host.leader.lead(node_limit - share)
    return search.run(node_limit - host.leader.other.nodes, math.inf) if ending == Ending.PAUSED else ending


@contextmanager
def _partner(host: Host, context: Context, search: Search, node_limit: int) -> Iterator[None]:
    """A second search of the same tree. If the system has no thread to give, the host is left without a `leader`."""
    other = host.twin(host.ledger.for_second_thread())
    boxes: Boxes = Mailbox(), Mailbox()
    leader = Member(context, search, host.ledger, host.take_point, boxes, 0)
    arguments = other, leader.warm_start(), boxes, node_limit
    thread = threading.Thread(target=_follow, args=arguments, name="lpsolve-search", daemon=True)
    try:
        try:
            with suppress(RuntimeError):
                thread.start()
                host.leader, host.tell_work = leader, leader.tell_work
            yield
        finally:
            other.ledger.run.budget.cancel()
            host.tell_work = None
            boxes[0].close(Stopped(Status.INTERRUPTED))
            if thread.ident is not None:
                thread.join()
    except _EARLY_ENDS:
        if other.ledger.x is not None:
            with suppress(Stopped, MemoryError):
                host.ledger.accept(other.ledger.x)
        raise


def _follow(host: Host, start: WarmStart, boxes: Boxes, node_limit: int) -> None:
    """All that the second thread does."""
    try:
        with host.joining(start.history, start.effort) as (context, search):
            member = Member(context, search, host.ledger, host.take_point, boxes, 1)
            host.tell_work = member.tell_work
            member.follow(start, node_limit)
            boxes[1].close()
    except BaseException as error:
        boxes[1].close(error)
    finally:
        host.tell_work = None
