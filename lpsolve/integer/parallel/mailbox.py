"""Messages from one thread to another that arrive by logical time, and so the same on every run.

The sender has a logical clock, which is its counted work, and stamps each message with it. The receiver asks for
those up to a stamp, and waits only if the sender's clock has not yet passed that.
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable
from threading import Condition
from typing import Generic, TypeVar

PATIENCE = 0.02  # seconds between the polls of a thread that waits

Message = TypeVar("Message")


class Mailbox(Generic[Message]):
    def __init__(self) -> None:
        self._clock = -math.inf
        self._awaited = math.inf
        self._messages: deque[tuple[float, Message | BaseException]] = deque()
        self._changed = Condition()

    def advance(self, clock: float) -> None:
        """Promise, as the sender, that no later message has an earlier stamp."""
        with self._changed:
            self._clock = max(self._clock, clock)
            if self._clock > self._awaited:
                self._changed.notify()

    def send(self, clock: float, message: Message) -> None:
        self._messages.append((clock, message))
        self.advance(clock)

    def close(self, error: BaseException | None = None) -> None:
        """End the messages. An error is raised in the receiver, in its turn."""
        if error is not None:
            self._messages.append((self._clock, error))
        self.advance(math.inf)

    def receive(self, horizon: float, poll: Callable[[], object]) -> list[Message]:
        """Wait for all messages stamped up to the horizon, and return them. `poll` may end the wait by an exception."""
        while not self._has_passed(horizon):
            poll()
        messages = []
        while self._messages and self._messages[0][0] <= horizon:
            if isinstance(message := self._messages.popleft()[1], BaseException):
                raise message
            messages.append(message)
        return messages

    def _has_passed(self, horizon: float) -> bool:
        with self._changed:
            self._awaited = horizon
            has_passed = self._changed.wait_for(lambda: self._clock > horizon, PATIENCE)
            self._awaited = math.inf
        return has_passed
