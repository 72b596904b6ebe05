"""When the dual simplex should give the primal a turn, and when it should take the solve back.

Most dual solves end within three iterations a row. One that takes far more yields if its objective climbs
about as fast as it has all along, for one that slows down is nearer its end than the primal would get.
Once the primal is feasible, the optimum lies between the two objectives, and the dual's recent gain per counted work
tells how much work it would still need. The primal may spend a share of that; then the dual goes on where it stopped.
The turns alternate until one ends the solve, each of the dual's doubling its work.
"""

cimport cython
from libc.limits cimport LLONG_MAX
from libc.math cimport INFINITY, fabs

from lpsolve.simplex.state.state cimport State, work_done

cdef enum:
    GRACE = 500  # iterations on top of those below, since a small model is done before a change could pay
    REVIEWS_PER_ROW = 8  # in as many iterations as there are rows

cdef double USUAL_ITERATIONS = 3  # for each row
cdef double MANY_ITERATIONS = 16  # on one thread, where a turn that comes to nothing is lost time
cdef double MOST_ITERATIONS = 30  # after which even an objective that has levelled off is no sign of the end
cdef double STEADY = 0.8  # the recent gain per counted work, over that since the first review
cdef double PHASE_ONE_SHARE = 0.5  # of the dual's work so far, for the primal to become feasible
cdef double PRIMAL_SHARE = 0.6  # of the work that the dual would still need
cdef double MARK_SPACING = 1.25  # in the primal's work: if from one mark to the next it gains only
cdef double LEVEL = 0.15  # this part of the gap, it is near its end, and its share doubles


@cython.final
cdef class Turns:
    def __init__(self, State state):
        self.state = state
        self.begin(ONE_METHOD)

    cdef void begin(self, int sharing) noexcept nogil:
        self.sharing, self.wants_rival = sharing, False
        self.dual_work = self.dual_turns = self.samples = 0
        self.begin_turn()

    cdef void begin_turn(self) noexcept nogil:
        self.first_iteration, self.first_work = self.state.iterations, work_done(self.state)
        self.primal_mark, self.is_primal_level = Sample(0, INFINITY), False
        self.next_review = LLONG_MAX if self.sharing == ONE_METHOD else self.state.iterations

    cdef bint ends_dual_turn(self) noexcept nogil:
        """At a review in phase 2."""
        cdef double work = self.dual_work + work_done(self.state) - self.first_work
        if self.samples == 0:
            self.first_iteration, self.first_sample = self.state.iterations, Sample(work, self.state.objective)
        self.sample[self.samples % SAMPLES] = Sample(work, self.state.objective)
        self.samples += 1
        self.next_review = self.state.iterations + self.state.rows // REVIEWS_PER_ROW + 1

        cdef double per_row = (self.state.iterations - self.first_iteration - GRACE) / (self.state.rows + 1.0)
        cdef Sample recent = self.recent_gain()
        cdef Sample whole = Sample(work - self.first_sample.work, self.state.objective - self.first_sample.objective)
        cdef bint is_steady = recent.objective * whole.work > STEADY * whole.objective * recent.work
        if self.dual_turns and work < 2 * self.dual_work:
            return False
        cdef double patience = USUAL_ITERATIONS if self.sharing == RACING else MANY_ITERATIONS
        if not self.dual_turns and per_row < (patience if is_steady else MOST_ITERATIONS):
            return False
        if self.sharing == RACING:
            self.wants_rival, self.next_review = True, LLONG_MAX
            return False
        self.dual_work, self.dual_turns = work, self.dual_turns + 1
        return True

    cdef bint ends_primal_turn(self, bint is_feasible) noexcept nogil:
        """At a review."""
        cdef double work = work_done(self.state) - self.first_work
        self.next_review = self.state.iterations + self.state.rows // (2 * REVIEWS_PER_ROW) + 1
        if not self.dual_turns:  # the primal began, on a guess
            return self.state.iterations - self.first_iteration > USUAL_ITERATIONS * self.state.rows + GRACE
        if not is_feasible:
            return work > PHASE_ONE_SHARE * self.dual_work
        cdef Sample gain = self.recent_gain()
        cdef double objective = self.state.true_objective()
        cdef double gap = objective - self.sample[(self.samples - 1) % SAMPLES].objective
        if work > MARK_SPACING * self.primal_mark.work:
            self.is_primal_level = self.primal_mark.objective - objective < LEVEL * gap
            self.primal_mark = Sample(work, objective)
        return work * fabs(gain.objective) > (1 + self.is_primal_level) * PRIMAL_SHARE * gap * gain.work

    cdef Sample recent_gain(self) noexcept nogil:
        """Of the dual, from the oldest sample to the latest."""
        cdef Sample last = self.sample[(self.samples - 1) % SAMPLES]
        cdef Sample first = self.sample[max(self.samples - SAMPLES, 0) % SAMPLES]
        return Sample(last.work - first.work, last.objective - first.objective)
