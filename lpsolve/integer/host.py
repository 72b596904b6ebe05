"""The Python side of a search. It loads the simplex, and answers what the compiled code cannot."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np

from basis.sparse.storage import Floats
from basis.update.select import make_engine
from lpsolve.control.budget import NO_LIMIT, Stopped
from lpsolve.control.outcomes import OUTCOMES
from lpsolve.integer.assembly import assemble, statistics_of
from lpsolve.integer.checking import check_reduction, witness_of
from lpsolve.integer.components import with_components_fixed
from lpsolve.integer.core.context import Context
from lpsolve.integer.leaves import solve_leaf
from lpsolve.integer.ledger import Ledger
from lpsolve.integer.parallel.second_thread import run_on_two_threads
from lpsolve.integer.parallel.team import Member
from lpsolve.integer.probing.merging import merge_cliques
from lpsolve.integer.probing.probing import probe
from lpsolve.integer.reformulation import Program
from lpsolve.integer.restarts import Cuts, Legacy, with_cliques, with_equations
from lpsolve.integer.settings import Settings
from lpsolve.integer.tree.search import Ending, Search
from lpsolve.model import relaxation_of
from lpsolve.presolve import IntegerReduction, presolve_integer
from lpsolve.result import Status
from lpsolve.simplex.simplex import Simplex

ROOT_TOLERANCE = 1e-9  # as of the search's other full solves, whose bounds must stand up to a proof
COMPONENT_GAP = 1e-8  # relative: what rounding may leave of the gap of a component that counts as solved
MOST_RESTARTS = 10, 1  # of the main search, and of one within it
WORTH_PRESOLVING = 0.03  # the part of the columns that probing must have done away with
LARGE_ROOT = 10_000  # entries, from which on the barrier or a second thread may be of use at the root
TINY = 200  # entries of a model that is solved sooner than it is presolved again
REPEATED_PROBING = 0.5  # its effort on a model that has been probed before
NEIGHBOURHOOD_NODES = 500  # a neighbourhood that needs more is too wide to be a shortcut
COMPONENT_NODES = 10_000  # far more, since a component that is solved leaves the model for good


class Unbounded(Exception):
    """A feasible point, and bounds that enforce every switch and within which the relaxation is unbounded."""

    def __init__(self, x: Floats, lower: Floats, upper: Floats) -> None:
        self.x, self.lower, self.upper = x, lower, upper


class Host:
    """Solves one program, by rounds of presolve and search.

    `deliver` takes a point of the program, and returns the objective of the incumbent.
    """

    def __init__(self, ledger: Ledger, settings: Settings, deliver: Callable[[Floats], float]) -> None:
        self.ledger, self.settings, self.deliver = ledger, settings, deliver
        self.objective = math.inf
        self.work = 0.0
        self.statistics: Counter[str] = Counter()
        self._nodes = 0  # of the searches that have ended
        self._bound = -math.inf
        self._dropped_bound = math.inf  # of the nodes that they dropped for being within the gap
        self._earlier_bound = -math.inf  # a cutoff at the gap can hide a bound that was proven before it
        self._iterations = 0  # of the search under way, that the run has counted
        self._reductions: list[IntegerReduction] = []
        self._root: tuple[Floats, int] | None = None  # a point, and the number of reductions that it is behind
        self._has_tried_components = False
        self.program: Program
        self._context: Context | None = None
        self._search: Search | None = None
        self.leader: Member | None = None  # of two threads
        self.tell_work: Callable[[float], None] | None = None  # to the other thread, with that of a search within

    @property
    def nodes(self) -> int:
        elsewhere = 0 if self.leader is None else self.leader.other.nodes
        return self._nodes + elsewhere + (0 if self._context is None else self._context.nodes)

    @property
    def bound(self) -> float:
        """The bound on every point that is better than the limit."""
        elsewhere = math.inf if self.leader is None else self.leader.bound_elsewhere
        now = min(self._dropped_bound, elsewhere, self._bound if self._search is None else self._search.bound)
        return min(max(now, self._earlier_bound), self.objective)

    @property
    def root_point(self) -> Floats | None:
        return None if self._root is None else self._postsolved(*self._root)

    def solve(
        self, program: Program, node_limit: int = NO_LIMIT, work_limit: float = math.inf, legacy: Legacy | None = None
    ) -> bool:
        """True if the search has ended by itself."""
        legacy, ending = legacy or Legacy(), Ending.RESTART
        while ending == Ending.RESTART:
            self.ledger.poll()
            if reduction := self._presolve(program):
                self._reductions.append(reduction)
                if reduction.is_infeasible:
                    break
                program, legacy = Program(reduction.model, reduction.errors), legacy.carried_into(reduction)
                if (smaller := self._without_components(program)) is not None:
                    program = smaller
                    continue
            self.program = program
            self._context = context = Context(*program, self, self.settings, legacy.history)
            try:
                ending, program = self._run_search(context, legacy, reduction is not None, node_limit, work_limit)
                if ending == Ending.RESTART:
                    if (bounds := context.root_bounds()) is None:
                        break
                    program, legacy = program.within(*bounds), legacy.renewed(context)
            except MemoryError:
                if self._search is not None:
                    self._search.free_nodes()
                raise
            finally:
                self._end_search(context)
        if ending == Ending.PAUSED:
            return False
        self._bound = math.inf
        return True

    def successor(self, presolves: bool) -> Host:
        """Return a host for another search of the same program, if rounding has kept this one's gap open."""
        host = Host(self.ledger, self.settings._replace(presolve=presolves), self.deliver)
        host.objective, host._nodes, host._earlier_bound = self.ledger.objective, self.nodes, self.bound
        return host

    def twin(self, ledger: Ledger) -> Host:
        """A host for a second search of the program that is being searched now."""
        settings = self.settings._replace(seed=self.settings.seed + 1, witness=None, is_main=False)
        host = Host(ledger, settings, ledger.accept)
        host.program, host._reductions, host.work = self.program, self._reductions, self.work
        return host

    @contextmanager
    def joining(self, history: Floats, effort: tuple[float, float, float]) -> Iterator[tuple[Context, Search]]:
        """The search of a twin, which starts from the other one's pseudocosts and effort."""
        self._context = context = Context(*self.program, self, self.settings, history)
        try:
            context.take_effort(effort)
            probe(context, self.settings.probing * REPEATED_PROBING)
            yield context, self._start_search(context, None, False)
        finally:
            context.detach()

    def _presolve(self, program: Program) -> IntegerReduction | None:
        """Presolve knows nothing of switches."""
        if not self.settings.presolve or len(program.switches):
            return None
        settings, should_stop = self.settings, self.ledger.run.budget.should_stop
        reduction = presolve_integer(program.model, settings.tolerance, should_stop, settings.without, program.errors)
        if reduction and settings.witness is not None:
            smaller = None if reduction.is_infeasible else Program(reduction.model, reduction.errors)
            check_reduction(program, smaller, settings.witness, f"presolve with {reduction.counts}")
        return reduction

    def _without_components(self, program: Program) -> Program | None:
        """Once, since those that were too hard would be tried again and again."""
        if not self.settings.components or not self.settings.is_main or self._has_tried_components:
            return None
        self._has_tried_components = True
        smaller = with_components_fixed(program, self._optimum_of)
        if smaller is not None and self.settings.witness is not None:
            check_reduction(program, smaller, self.settings.witness, "the fixing of components")
        return smaller

    def _optimum_of(self, program: Program) -> tuple[Floats, float] | None:
        """Find an optimum by a short search, and the gap that rounding has left. Each incumbent verifies it later.

        The objective is measured from the bounds, since what they force on it may cancel in the whole model.
        """
        model, points = program.model, []
        model = model._replaced(offset=-float(model.c @ np.clip(0, model.col_lower, model.col_upper)))

        def deliver(x: Floats) -> float:
            points.append(x)
            return float(model.c @ x) + model.offset

        settings = self.settings._replace(relative_gap=0, absolute_gap=0, limit=math.inf, witness=None, is_main=False)
        host = Host(self.ledger, settings._replace(depth=1, constant=0), deliver)
        is_solved = host.solve(program._replace(model=model), COMPONENT_NODES) and bool(points)
        gap = max(host.objective - host.bound, 0)
        is_solved = is_solved and gap <= COMPONENT_GAP * max(abs(host.objective), abs(model.c).max())
        self.work += host.work
        self.statistics["components"] += is_solved
        return (min(points, key=lambda x: float(model.c @ x)), gap) if is_solved else None

    def _run_search(
        self, context: Context, legacy: Legacy, is_presolved: bool, node_limit: int, work_limit: float
    ) -> tuple[Ending, Program]:
        """The program is the one for a restart, with what probing has found."""
        settings, program, model = self.settings, self.program, self.program.model
        may_restart = is_presolved and settings.restarts and len(self._reductions) <= MOST_RESTARTS[settings.depth > 0]
        context.set_incumbent(self.objective, legacy.guide)
        if settings.witness is not None and (witness := witness_of(program, settings.witness)) is not None:
            context.set_witness(witness)
        equations = probe(context, settings.probing * (1 if legacy.history is None else REPEATED_PROBING))
        if context.root_bounds() is None:
            return Ending.EXHAUSTED, program
        gone = context.fixed_part + len(equations) / max(model.shape[1], 1)
        if may_restart and model.nonzeros > TINY:
            cliques, is_covered = merge_cliques(context) if settings.merging else ([], np.zeros(0, bool))
            if max(gone, (is_covered.sum() - len(cliques)) / max(model.shape[0], 1)) > WORTH_PRESOLVING:
                merged = with_cliques(program, cliques, is_covered) if cliques else program
                return Ending.RESTART, with_equations(merged, equations)
        search = self._start_search(context, legacy.cuts, may_restart)
        options = self.ledger.run.options
        if options.threads > 1 and options.iteration_limit is None and settings.is_main:
            ending = run_on_two_threads(self, context, search, node_limit - self._nodes)
        else:
            ending = search.run(node_limit - self._nodes, work_limit - self.work)
        return ending, with_equations(program, equations) if ending == Ending.RESTART else program

    def _start_search(self, context: Context, cuts: Cuts | None, may_restart: bool) -> Search:
        """A tree factors often and updates little, so it takes the ordering that is quickest to find."""
        run, model = self.ledger.run, self.program.model
        ordering = "markowitz" if run.options.ordering == "auto" else run.options.ordering
        run.lap("search")
        simplex = run.load(model, engine=make_engine(model.shape[0], ordering, run.options.update))
        has_choice = model.nonzeros >= LARGE_ROOT or run.options.method == "interior"
        if self.settings.is_main and has_choice and run.options.node_limit != 0:
            self.ledger.solve_root(relaxation_of(model), simplex)
        context.attach(simplex)
        self._iterations = context.allow_iterations(0)
        if cuts is not None:
            context.add_cuts(*cuts)
        self._count_iterations()
        self._search = assemble(
            context, self.settings, self._bound, may_restart, self.work, self.statistics["searches"]
        )
        return self._search

    def _end_search(self, context: Context) -> None:
        self._count_iterations()
        if self._search is not None:
            self._bound = self._search.bound
            self._dropped_bound = min(self._dropped_bound, self._search.dropped_bound)
            self.statistics.update(statistics_of(self._search))
        if (leader := self.leader) is not None:
            self._bound = min(self._bound, leader.bound_elsewhere)
            self._dropped_bound = min(self._dropped_bound, leader.other.dropped_bound)
            self.statistics["second thread's nodes"] += leader.other.nodes
            self.ledger.run.budget.iterations += leader.other.iterations
        self._nodes, self._iterations = self.nodes, 0
        self.work += context.work_done
        if (point := context.root_point) is not None:
            self._root = point, len(self._reductions)
        self._context = self._search = self.leader = None
        context.detach()

    def _postsolved(self, x: Floats, reductions: int) -> Floats:
        for reduction in reversed(self._reductions[:reductions]):
            x = reduction.postsolve_point(x)
        return x

    def take_point(self, x: Floats) -> float:
        """One of the program as it was given. Return the incumbent's objective."""
        if self.settings.is_main:  # a second thread's bound is only on the nodes that it has now
            self._earlier_bound = self.bound
        self._count_iterations()
        self.objective = min(self.objective, self.deliver(x))
        self._count_iterations()
        return self.objective

    def _count_iterations(self) -> None:
        assert self._context is not None
        run, iterations = self.ledger.run, self._context.allow_iterations(0)
        run.budget.iterations += iterations - self._iterations
        self._iterations = self._context.allow_iterations(run.budget.iterations_left())

    # What the compiled code calls

    def poll(self) -> None:
        self._count_iterations()
        self.poll_simplex()

    def poll_simplex(self, *progress: object) -> int:
        if self.tell_work is not None:
            self.tell_work(0)
        self.ledger.poll()
        return 0

    def stop(self, outcome: int) -> None:
        raise Stopped(Status(OUTCOMES[outcome] or Status.INTERRUPTED))

    def solve_cold(self, simplex: Simplex, iterations: int) -> int:
        method = self.ledger.run.options.method if self.settings.is_main else "auto"
        return simplex.run(method, ROOT_TOLERANCE, iterations, self.poll_simplex)

    def accept(self, x: Floats) -> float:
        return self.take_point(self._postsolved(x, len(self._reductions)))

    def search_neighbourhood(self, lower: Floats, upper: Floats, cutoff: float, work: float) -> tuple[float, bool]:
        """Return the work done, and whether the neighbourhood is exhausted."""
        context = self._context
        assert context is not None
        settings = self.settings._replace(depth=self.settings.depth + 1, limit=cutoff, witness=None, symmetry=False)
        settings = settings._replace(relative_gap=min(settings.relative_gap, Settings().relative_gap))
        host = Host(self.ledger, settings._replace(seed=settings.seed + context.nodes, is_main=False), context.offer)
        if (tell := self.tell_work) is not None:
            host.tell_work = lambda _: tell(host.work + (0 if host._context is None else host._context.work_done))
        program = self.program.within(lower, upper)
        self._count_iterations()
        is_exhausted = host.solve(program, NEIGHBOURHOOD_NODES, work, Legacy(context.pseudocosts.table, context.guide))
        self._count_iterations()
        return host.work, is_exhausted

    def settle(self, lower: Floats, upper: Floats) -> tuple[float, Floats | None]:
        """Return the proven bound of a node that the simplex could not close, and its optimum if it has one."""
        program, bound, x = self.program.within(lower, upper), -math.inf, None
        errors = program.errors if self._reductions else None
        self._count_iterations()
        verdict = solve_leaf(relaxation_of(program.model), self.ledger.solve_linear, self.settings.tolerance, errors)
        if verdict is None or verdict.answer.status is Status.INFEASIBLE:
            bound = math.inf
        elif verdict.answer.status is Status.OPTIMAL:
            bound, x = verdict.point.objective, verdict.answer.x
        elif verdict.answer.status is Status.UNBOUNDED and not self.settings.depth:
            bound = self._settle_unbounded(program)
        self._count_iterations()
        return bound, x

    def _settle_unbounded(self, program: Program) -> float:
        """With rational data, a model whose relaxation is unbounded is so too, unless it is infeasible (Meyer 1974)."""
        model = program.model

        def deliver(x: Floats) -> float:
            if found := self.ledger.verified(self._postsolved(x, len(self._reductions))):
                raise Unbounded(found[0], model.col_lower, model.col_upper)
            return math.inf

        assert self._context is not None
        host = Host(self.ledger, self.settings._replace(limit=math.inf, witness=None, is_main=False), deliver)
        limit = self.ledger.run.options.node_limit
        try:
            costless = Program(model._replaced(c=np.zeros(model.shape[1])), program.errors)
            if not host.solve(costless, NO_LIMIT if limit is None else min(limit - self.nodes + 1, NO_LIMIT)):
                raise Stopped(Status.NODE_LIMIT)
        finally:
            self._nodes += max(host.nodes - 1, 0)
        return math.inf if host.bound == math.inf else -math.inf
