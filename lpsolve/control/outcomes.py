"""The ways in which a method can end, and the numbers that compiled code has for them."""

from __future__ import annotations

from typing import Any

from lpsolve.result import Status

OUTCOMES: tuple[Any, ...] = (None, *Status)  # the status for each `Outcome` of the simplex; None means "go on"
LIMITS = (Status.TIME_LIMIT, Status.ITERATION_LIMIT, Status.INTERRUPTED)  # the budget has stopped the method
