"""Disjunctions of bounds, as conflict analysis learns them, with two watched literals (Moskewicz et al. 2001)."""

cimport cython
from libc.math cimport INFINITY

from basis.sparse.lists cimport Span, make_room, push
from basis.sparse.memory cimport Arena
from lpsolve.integer.domain.common cimport INTEGRALITY, NONE, Keyed, Literal, sort_keyed, with_room
from lpsolve.integer.domain.domain cimport FIRST_CLAUSE, Domain, lose_witness


@cython.final
cdef class Clauses:
    def __init__(self, Domain domain not None):
        self.arena, self.domain = Arena(), domain
        self.watches.has_values = True
        self.watching = <Span*>self.arena.take(2 * domain.columns, sizeof(Span))

    cdef int add(self, const Literal* literals, int count) except -1 nogil:
        """Of two literals or more. The next propagation takes it up."""
        cdef bint has_witness = self.domain.witness == NULL
        cdef int k
        self.item = <Clause*>with_room(self.arena, self.item, &self.room, self.count, sizeof(Clause))
        self.literal = <Literal*>with_room(self.arena, self.literal, &self.literal_room,
                                           <long long>self.literals + count, sizeof(Literal))
        for k in range(count):
            self.literal[self.literals + k] = literals[k]
            has_witness = has_witness or self.domain.witness[literals[k].side] >= literals[k].value - INTEGRALITY
        self.item[self.count] = Clause(self.literals, self.literals + count, self.clock)
        self.literals += count
        self.count += 1
        self.clock += 1
        return 0 if has_witness else lose_witness("a clause")

    cdef int propagate(self) except -2 nogil:
        """Return the number of a clause that is violated, or NONE."""
        cdef int violated = NONE
        while violated == NONE and self.watched < self.count:
            self.watched += 1
            violated = start_watching(self, self.watched - 1)
        while violated == NONE and self.head < self.domain.size:
            violated = follow(self, self.domain.trail[self.head].side)
            self.head += violated == NONE
        return violated

    cdef int forget(self, int kept) except -1 nogil:
        """At the root: all of the learned ones but those that were used last."""
        cdef int k, t, learned = self.count - self.permanent
        cdef Keyed* order = <Keyed*>self.arena.take(learned, sizeof(Keyed))
        cdef Clause clause
        for k in range(learned):
            order[k] = Keyed(-self.item[self.permanent + k].last_use, self.permanent + k)
        sort_keyed(order, learned)
        for k in range(kept, learned):
            self.item[order[k].item].last_use = NONE
        self.arena.release(order)
        self.count, self.literals, self.watched = self.permanent, self.item[self.permanent].start, 0
        for k in range(self.permanent, self.permanent + learned):
            clause = self.item[k]
            if clause.last_use != NONE:
                self.item[self.count] = Clause(self.literals, self.literals + clause.end - clause.start,
                                               clause.last_use)
                self.count += 1
                for t in range(clause.start, clause.end):
                    self.literal[self.literals] = self.literal[t]
                    self.literals += 1
        for k in range(2 * self.domain.columns):
            self.watching[k].end = self.watching[k].start
        return 0


cdef inline bint is_false(Domain d, Literal literal) noexcept nogil:
    return d.bound[literal.side ^ 1] > falsified_above(d, literal)


cdef inline int watch(Clauses c, int number, Literal literal) except -1 nogil:
    make_room(&c.watches, c.arena, &c.watching[literal.side ^ 1], 1)
    push(&c.watches, &c.watching[literal.side ^ 1], number, falsified_above(c.domain, literal))
    return 0


cdef int start_watching(Clauses c, int number) except -2 nogil:
    """The two literals that are not false, or else became so last."""
    cdef Literal* literal = c.literal + c.item[number].start
    cdef int count = c.item[number].end - c.item[number].start, place, k
    cdef double best, time
    for place in range(2):
        best = -INFINITY
        for k in range(place, count):
            time = c.domain.latest[literal[k].side ^ 1] if is_false(c.domain, literal[k]) else INFINITY
            if time > best:
                best, literal[place], literal[k] = time, literal[k], literal[place]
        watch(c, number, literal[place])
    c.domain.work += 4 * count
    return assert_first(c, number) if is_false(c.domain, literal[1]) else NONE


cdef inline int assert_first(Clauses c, int number) except -2 nogil:
    """All other literals are false."""
    cdef Literal first = c.literal[c.item[number].start]
    if c.domain.bound[first.side] >= first.value:
        return NONE
    c.item[number].last_use = c.clock
    if is_false(c.domain, first):
        return number
    c.domain.tighten(first.side, first.value, FIRST_CLAUSE - number)
    return NONE


cdef int follow(Clauses c, int side) except -2 nogil:
    """Give each clause whose watched literal this side's bound has made false another, or assert its last."""
    cdef Span* span = &c.watching[side]
    cdef Literal* literal
    cdef int k, t, number, count
    for k in range(span.end - 1, span.start - 1, -1):
        if c.domain.bound[side] <= c.watches.value[k]:
            continue
        number = c.watches.index[k]
        literal, count = c.literal + c.item[number].start, c.item[number].end - c.item[number].start
        c.domain.work += 6
        if literal[0].side == side ^ 1:
            literal[0], literal[1] = literal[1], literal[0]
        if c.domain.bound[literal[0].side] >= literal[0].value:
            continue
        t = 2
        while t < count and is_false(c.domain, literal[t]):
            t += 1
        c.domain.work += t
        if t < count:
            literal[1], literal[t] = literal[t], literal[1]
            span.end -= 1
            c.watches.index[k], c.watches.value[k] = c.watches.index[span.end], c.watches.value[span.end]
            watch(c, number, literal[1])
        elif assert_first(c, number) != NONE:
            return number
    return NONE
