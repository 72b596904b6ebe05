from basis.sparse.memory cimport Arena


# Items filed by a count that only falls, in doubly linked lists: the item changed last comes first. -1 ends a list.
cdef struct Counts:
    int least  # no item has a smaller count
    int* count
    int* first
    int* next
    int* previous


cdef inline int allocate_counts(Counts* lists, Arena arena, int items, int largest) except -1 nogil:
    """The lists start empty, and can be used again once every item has been withdrawn."""
    cdef int count
    lists.least = 0
    lists.count = arena.ints(items)
    lists.next = arena.ints(items)
    lists.previous = arena.ints(items)
    lists.first = arena.ints(<Py_ssize_t>largest + 1)
    for count in range(largest + 1):
        lists.first[count] = -1
    return 0


cdef inline void enlist(Counts* lists, int item, int count) noexcept nogil:
    cdef int follower = lists.first[count]
    lists.count[item] = count
    lists.next[item] = follower
    lists.previous[item] = -1
    lists.first[count] = item
    if follower >= 0:
        lists.previous[follower] = item
    lists.least = min(lists.least, count)


cdef inline void withdraw(Counts* lists, int item) noexcept nogil:
    cdef int before = lists.previous[item], after = lists.next[item]
    if before >= 0:
        lists.next[before] = after
    else:
        lists.first[lists.count[item]] = after
    if after >= 0:
        lists.previous[after] = before


cdef inline void decrement(Counts* lists, int item) noexcept nogil:
    withdraw(lists, item)
    enlist(lists, item, lists.count[item] - 1)


cdef inline int lightest(Counts* lists) noexcept nogil:
    """An item of least count. There must be one."""
    while lists.first[lists.least] < 0:
        lists.least += 1
    return lists.first[lists.least]
