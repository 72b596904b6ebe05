"""Conflict analysis (Achterberg 2007, chapter 11), and dual proofs (Witzig, Berthold and Heinz 2017).

A violated inequality is blamed on a few changes on the trail. Those of the deepest level are replaced by their reasons
until one is left, the first unique implication point. That these cannot all hold is a clause for the whole tree.
"""

cimport cython
from libc.math cimport fabs
from libc.string cimport memset

from basis.sparse.memory cimport Arena
from lpsolve.arithmetic.outward cimport Estimate, above, accumulate, error_of_sum, exact, minus, over
from lpsolve.integer.core.proof cimport DualProof
from lpsolve.integer.core.pseudocosts cimport Pseudocosts
from lpsolve.integer.domain.clauses cimport Clause, falsified_above
from lpsolve.integer.domain.common cimport NONE, Keyed, Predicate, sort_keyed, with_room
from lpsolve.integer.domain.domain cimport DECIDED, FIRST_CLAUSE, INFERRED, Change, Domain
from lpsolve.integer.domain.inequalities cimport Inequality
from lpsolve.integer.domain.propagation cimport Propagator

cdef enum:
    SHORT = 10  # a clause or a proof may have this many terms, and a share of the columns more
    GROWTH = 4  # times the longest clause: a conflict that grows beyond it is given up

cdef double CLAUSE_SHARE = 0.1, PROOF_SHARE = 0.15


@cython.final
cdef class ConflictAnalysis:
    def __init__(self, Propagator propagator not None, Pseudocosts pseudocosts not None):
        cdef int columns = propagator.domain.columns
        self.arena, self.domain, self.propagator, self.pseudocosts = Arena(), propagator.domain, propagator, pseudocosts
        self.longest_clause = SHORT + <int>(CLAUSE_SHARE * propagator.problem.integer_count)
        self.longest_proof = SHORT + <int>(PROOF_SHARE * columns)
        self.candidates = <Keyed*>self.arena.take(columns, sizeof(Keyed))
        self.clause = <Predicate*>self.arena.take(self.longest_clause, sizeof(Predicate))
        self.literal, self.value = self.arena.ints(columns), self.arena.doubles(columns)

    cdef int learn_from_propagation(self) except -1 nogil:
        """Learn a clause from the propagation that has just failed."""
        if self.domain.level == 0 or self.propagator.violated == DECIDED:
            return 0
        begin(self)
        return resolve(self) if explain(self, self.propagator.violated, self.domain.size) else 0

    cdef int learn_from_proof(self, DualProof proof, double cutoff) except -1 nogil:
        """Learn from a dual proof whose bound exceeds the cutoff, or exceeds zero if it is a Farkas proof."""
        cdef Estimate total = minus(exact(0 if proof.is_farkas else cutoff), exact(proof.constant))
        cdef double limit, largest = 0
        cdef int k, literal, count = 0
        cdef bint is_long = proof.count > self.longest_proof
        if self.domain.level == 0:
            return 0
        for k in range(proof.count):  # a long proof, or a continuous column, keeps only what the node has changed
            literal = proof.literal[k]
            if self.domain.latest[literal] == NONE and (is_long or not self.domain.is_integer[literal >> 1]):
                accumulate(&total, -proof.value[k] * self.domain.root[literal])
            else:
                self.literal[count], self.value[count], largest = literal, proof.value[k], max(largest, proof.value[k])
                count += 1
        self.domain.work += proof.count
        if count == 0:
            self.propagator.is_exhausted |= above(total) < 0
            return 0
        for k in range(count):
            self.value[k] /= largest
        limit = above(over(total, largest))
        if count <= self.longest_proof:
            self.propagator.inequalities.add(self.literal, self.value, count, limit)
        begin(self)
        return resolve(self) if blame(self, self.literal, self.value, count, limit, self.domain.size, NONE) else 0


cdef int begin(ConflictAnalysis c) except -1 nogil:
    c.is_member = <signed char*>with_room(c.arena, c.is_member, &c.member_room, c.domain.size, 1)
    c.members_at = <int*>with_room(c.arena, c.members_at, &c.level_room, c.domain.level, sizeof(int))
    memset(c.is_member + c.domain.level_start[1], 0, c.domain.size - c.domain.level_start[1])
    memset(c.members_at, 0, (c.domain.level + 1) * sizeof(int))
    c.members, c.last_member = 0, NONE
    return 0


cdef inline void enlist(ConflictAnalysis c, int place) noexcept nogil:
    if place != NONE and not c.is_member[place]:
        c.is_member[place] = True
        c.members_at[c.domain.trail[place].level] += 1
        c.members, c.last_member = c.members + 1, max(c.last_member, place)
        c.pseudocosts.observe_conflict(c.domain.trail[place].literal)


cdef inline int change_before(Domain d, int literal, int place) noexcept nogil:
    cdef int found = d.latest[literal]
    while found >= place:
        found = d.trail[found].previous
    return found


cdef bint explain(ConflictAnalysis c, int reason, int place) noexcept nogil:
    """Enlist what made an inequality or a clause imply the change at this place; at the trail's end, made it fail."""
    cdef int implied = c.domain.trail[place].literal if place < c.domain.size else NONE, k, found
    cdef Inequality* inequality
    cdef Clause* clause
    cdef Predicate predicate
    if reason >= 0:
        inequality = &c.propagator.inequalities.item[reason]
        return blame(c, c.propagator.inequalities.entries.index + inequality.start,
                     c.propagator.inequalities.entries.value + inequality.start, inequality.end - inequality.start,
                     inequality.limit, place, implied)
    clause = &c.propagator.clauses.item[FIRST_CLAUSE - reason]
    for k in range(clause.start, clause.end):
        predicate = c.propagator.clauses.predicate[k]
        if predicate.literal != implied:
            found = change_before(c.domain, predicate.literal ^ 1, place)
            while found != NONE and c.domain.trail[found].before > falsified_above(c.domain, predicate):
                found = c.domain.trail[found].previous
            enlist(c, found)
    return True


cdef bint blame(ConflictAnalysis c, const int* literal, const double* value, int count, double limit, int place,
                int implied) noexcept nogil:
    """Enlist enough of the changes before a place to violate an inequality, or to make it imply the change there."""
    cdef const Change* trail = c.domain.trail
    cdef const double* root = c.domain.root
    cdef double excess = -limit, size = fabs(limit), least
    cdef bint is_strict = True
    cdef int k, found, candidates = 0
    c.domain.work += 4 * count
    for k in range(count):
        if literal[k] ^ 1 == implied:  # take the nearest value that the change excludes
            is_strict = c.domain.is_integer[implied >> 1]
            least = value[k] * (is_strict - trail[place].value)
        else:
            found = change_before(c.domain, literal[k], place)
            least = value[k] * (root[literal[k]] if found == NONE else trail[found].value)
            if found != NONE and not c.is_member[found]:
                c.candidates[candidates] = Keyed(least - value[k] * root[literal[k]], found)
                candidates += 1
        excess += least
        size += fabs(least)
    excess -= error_of_sum(size, 2 * count) + c.domain.tolerance
    if implied == NONE and not excess > 0:
        return False
    if excess > 0:
        sort_keyed(c.candidates, candidates)
    for k in range(candidates):
        if c.candidates[k].key < excess:
            excess -= c.candidates[k].key
        else:
            enlist(c, c.candidates[k].item)
    return True


cdef int resolve(ConflictAnalysis c) except -1 nogil:
    """Go down the trail, replacing changes by their reasons or putting their negations in the clause."""
    cdef const Change* change
    cdef int place, k, count = 0, deepest
    cdef bint is_integer
    c.pseudocosts.age_conflicts()
    if c.members == 0:
        c.propagator.is_exhausted = True
        return 0
    deepest = c.domain.trail[c.last_member].level
    for place in range(c.last_member, c.domain.level_start[1] - 1, -1):
        if not c.is_member[place]:
            continue
        change = &c.domain.trail[place]
        is_integer = c.domain.is_integer[change.literal >> 1]
        c.members_at[change.level] -= 1
        c.members -= 1
        if change.reason != DECIDED and change.reason != INFERRED and (
                not is_integer or (change.level == deepest and c.members_at[deepest])):
            explain(c, change.reason, place)
            if c.members > GROWTH * c.longest_clause:
                return 0
            continue
        k = 0
        while k < count and c.clause[k].literal != change.literal ^ 1:  # a later change of the literal implies this one
            k += 1
        if k == c.longest_clause:
            return 0
        if k == count:
            c.clause[count] = Predicate(change.literal ^ 1, is_integer - change.value)
            count += 1
    c.domain.work += c.last_member - c.domain.level_start[1] + count * count // 4
    if count > 1:
        return c.propagator.clauses.add(c.clause, count)
    c.propagator.is_exhausted |= count == 0
    return c.propagator.add_root_bound(c.clause[0]) if count else 0
