"""The deletion filter, which finds a conflict of an infeasible integer model whose relaxation is feasible.

No certificate tells which members take part, so each is left out in turn, for good if the rest is still infeasible.
Members are tried in groups, which are halved when they fail: k members among n take about 2 k log(n / k) searches.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from basis.sparse.columns import entry_columns
from lpsolve.analysis.infeasibility.subsystem import costless, subsystem
from lpsolve.api.series import Allowance
from lpsolve.control.budget import Stopped
from lpsolve.control.outcomes import LIMITS
from lpsolve.model import INTEGER, SEMICONTINUOUS, Model, matrix_of, relaxation_of
from lpsolve.proof.standard_form import Mask, bounds_of, with_bounds
from lpsolve.result import Result, Status, ran_out_of_memory

# Without some bound a search may never end, so each has a limit of nodes:
FEWEST_NODES = 2000  # a fraction of a second on a small model
NODES_OVER_FIRST_PROOF = 10  # a looser model needs a larger tree


def error_of(result: Result) -> Exception:
    """Return the exception for a solve that has ended without an answer."""
    return MemoryError("a search could not be finished") if ran_out_of_memory(result) else Stopped(result.status)


@contextmanager
def errors_for_limits(goal: str) -> Iterator[None]:
    """Turn a stopped solve into a standard exception, in a public function that has no status to return."""
    try:
        yield
    except Stopped as stop:
        if stop.status is Status.INTERRUPTED:
            raise KeyboardInterrupt from None
        if stop.status is Status.NUMERICAL_FAILURE:
            raise ArithmeticError(f"rounding errors kept {goal} from being found") from None
        raise TimeoutError(f"the {stop.status.replace('_', ' ')} was reached before {goal} was found") from None


def filtered(model: Model, allowance: Allowance, nodes: int) -> tuple[Model, bool]:
    """Return an infeasible part of the model, and whether it is proven irreducible.

    `nodes` is the size of the search that proved the whole model infeasible.
    """
    deletion = _Filter(model, allowance, max(FEWEST_NODES, NODES_OVER_FIRST_PROOF * nodes))
    try:
        deletion.run()
    except Stopped as stop:
        if stop.status is Status.INTERRUPTED:
            raise
        return deletion.part(), False
    return deletion.part(), not deletion.undecided


class _Filter:
    """The deletion filter on one model. `kept` marks the members that are still in the conflict.

    They are numbered in this order: lower bounds of columns and rows, upper bounds, integrality, semicontinuity, sets.

    Semicontinuity is one member together with its column's bounds. Without it, those of the relaxation are left.
    """

    def __init__(self, model: Model, allowance: Allowance, node_limit: int) -> None:
        self.model, self.allowance = model, allowance
        self.node_limit = allowance.options.get("node_limit") or node_limit
        lower, upper = bounds_of(relaxation_of(model))
        codes, sets = model.integrality, np.ones(len(model.sos), bool)
        kinds = lower > -np.inf, upper < np.inf, codes & INTEGER > 0, codes & SEMICONTINUOUS > 0, sets
        self.ends = np.cumsum([len(kind) for kind in kinds[:-1]])
        self.kept: Mask = np.concatenate(kinds)
        self.undecided: list[int] = []

    def run(self) -> None:
        """Try to drop each member. The columns' bounds go last, for they keep the searches finite."""
        columns = self.model.shape[1]
        lower, upper, integer, semicontinuous, sets = np.split(np.arange(len(self.kept)), self.ends)
        sides = np.column_stack([lower, upper])
        self._reduce(sides[columns:])
        self._reduce(sets)
        of_columns, is_used = np.column_stack([sides[:columns], integer, semicontinuous]), self._used_columns()
        self._reduce(of_columns[~is_used])
        for members in (semicontinuous, integer, sides[:columns]):
            self._reduce(members[is_used])
        again, self.undecided = self.undecided, []  # what is left is smaller, and may be decided now
        for member in again:
            self._reduce(np.array([member]))

    def _reduce(self, members: NDArray[np.intp], is_needed: bool = False) -> bool:
        """Drop those of these members that the infeasibility does not need, and tell whether that was all of them.

        `is_needed` says that at least one is known to be needed, which spares a search.
        """
        members = members[self.kept[members]]
        if not len(members):
            return True
        trial = self.kept.copy()
        trial[members] = False
        status = Status.OPTIMAL if is_needed else self._status(trial)
        if status is Status.INFEASIBLE:
            self.kept = trial
            return True
        if len(members) > 1:
            is_first_half_gone = self._reduce(members[: len(members) // 2])
            self._reduce(members[len(members) // 2 :], is_first_half_gone and status is Status.OPTIMAL)
        elif status is not Status.OPTIMAL:
            self.undecided.append(int(members[0]))
        return False

    def _status(self, kept: Mask) -> Status:
        trial = costless(self._restricted(kept))
        result = self.allowance.solve(trial, node_limit=self.node_limit, verbose=False)
        if result.status in LIMITS:
            raise error_of(result)
        return result.status

    def _restricted(self, kept: Mask) -> Model:
        """Return the model in its whole shape, with only these members."""
        model = self.model
        has_lower, has_upper, is_integer, is_semicontinuous, has_set = np.split(kept, self.ends)
        widened = relaxation_of(model._replaced(integrality=np.where(is_semicontinuous, 0, model.integrality)))
        stays = np.append(is_semicontinuous, np.zeros(model.shape[0], bool))
        lower, upper = bounds_of(widened)
        lower, upper = np.where(has_lower | stays, lower, -np.inf), np.where(has_upper | stays, upper, np.inf)
        return with_bounds(widened, lower, upper)._replaced(
            integrality=(INTEGER * is_integer + SEMICONTINUOUS * is_semicontinuous).astype(np.int8),
            sos=tuple(each for each, is_kept in zip(model.sos, has_set, strict=True) if is_kept),
            _decimals=widened._decimals,
        )

    def _used_columns(self) -> Mask:
        """Mark the columns that are in a row or a set that is kept."""
        model = self._restricted(self.kept)
        a, is_bounded = matrix_of(model), (model.row_lower > -np.inf) | (model.row_upper < np.inf)
        is_used = np.zeros(a.columns, bool)
        is_used[entry_columns(a)[is_bounded[a.indices]]] = True
        is_used[[j for each in model.sos for j in each.columns]] = True
        return is_used

    def part(self) -> Model:
        """Return the kept members as a model of their own."""
        model = self._restricted(self.kept)
        lower, upper = bounds_of(model)
        return subsystem(model, lower > -np.inf, upper < np.inf, self._used_columns() | (model.integrality > 0))
