"""The special ordered sets of a model under construction, whichever format states them."""

from libc.math cimport isinf, isnan

from lpsolve.formats.text.names cimport ABSENT
from lpsolve.formats.text.scanning cimport decoded

from lpsolve.model import SpecialOrderedSet


cdef class SetReader(Reader):
    def __init__(self, source):
        Reader.__init__(self, source)
        self.set_names = Names()

    cdef int begin_set(self, Span kind, Span name) except -1 nogil:
        """Start a new set, whose `kind` is S1 or S2 and whose `name` may be empty."""
        if not is_set_type(kind) or kind.start[1] not in b"12":
            self.fail("a special ordered set has type S1 or S2, not {}", kind)
        self.count_item()
        cdef OrderedSet* added = <OrderedSet*>self.append(&self.sets, 1, sizeof(OrderedSet))
        added.type, added.size, added.name = kind.start[1] - c"0", 0, name
        if name.length == 0:
            return 0
        cdef int number = self.set_names.intern(name)
        if number == self.set_by_name.count:
            self.append(&self.set_by_name, 1, sizeof(int))
        (<int*>self.set_by_name.items)[number] = <int>self.sets.count - 1
        return 0

    cdef int set_named(self, Span name) noexcept nogil:
        cdef int number = self.set_names.find(name)
        return ABSENT if number == ABSENT else (<int*>self.set_by_name.items)[number]

    cdef int add_member(self, int owner, int column, double weight) except -1 nogil:
        """Add a column to a set. A weight of NaN stands for the member's place in that set."""
        if owner == ABSENT:
            self.fail("column {} comes before the S1 or S2 that begins its set", self.column_names.name(column))
        if isinf(weight):
            self.fail("the weight of column {} is not finite", self.column_names.name(column))
        cdef OrderedSet* ordered_set = <OrderedSet*>self.sets.items + owner
        ordered_set.size += 1
        self.count_item()
        (<Member*>self.append(&self.members, 1, sizeof(Member)))[0] = Member(
            owner, column, ordered_set.size if isnan(weight) else weight, self.line)
        return 0

    cdef tuple ordered_sets(self):
        cdef OrderedSet each
        cdef Member member
        cdef Py_ssize_t k
        cdef list weights = [{} for _ in range(self.sets.count)]  # of each set, by column
        for k in range(self.members.count):
            member = (<Member*>self.members.items)[k]
            if member.column in weights[member.set]:
                self.line = member.line
                self.fail("column {} comes twice in one special ordered set", self.column_names.name(member.column))
            weights[member.set][member.column] = member.weight
        sets = []
        for k in range(self.sets.count):
            each = (<OrderedSet*>self.sets.items)[k]
            sets.append(SpecialOrderedSet(each.type, list(weights[k]), list(weights[k].values()), decoded(each.name)))
        return tuple(sets)

    cdef object model(self, object matrix):
        model = Reader.model(self, matrix)
        return model._replaced(sos=self.ordered_sets()) if self.sets.count else model
