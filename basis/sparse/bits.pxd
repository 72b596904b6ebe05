from libc.string cimport memset

from basis.sparse.memory cimport Arena


cdef extern from "basis/sparse/bits.h" nogil:
    ctypedef unsigned long long Word
    ctypedef struct Pair:  # two doubles side by side
        pass

    int lowest_bit(Word word)
    int highest_bit(Word word)
    Word bit_of(int i)  # the bit of index i within its word
    void prefetch(const void* address)  # a hint that it will soon be read
    bint is_large(double x, double size)  # above `size` in absolute value, or NaN
    double cleaned_double(double x, double size)  # zero unless it is
    Pair zero_pair()
    double first_of(Pair x)
    double second_of(Pair x)
    Pair scaled_pair(Pair x, double a)
    bint pair_exceeds(Pair x, double size)  # either half is large
    Pair cleaned_pair(Pair x, double size)  # with zero for a half that is not
    void add_pair(Pair* target, Pair x, double a)  # target += a * x
    double kept_if_above(double value, double a, double b)  # value if a > b, else 0, with no branch
    Word nonzero_doubles(const double* x)  # of 64 entries
    Word nonzero_pairs(const Pair* x)

    enum: FIND_PADDING  # entries that must be readable after a list given to `find_int`
    int find_int(const int* list, int start, int wanted)  # which must be there


# A set of indices that can be walked in order without looking at its gaps. Indices come in blocks of 64:
# `word` has a bit for each index, and `summary` a bit for each block that may have members.
cdef struct Pattern:
    Word* word
    Word* summary


cdef inline int allocate_pattern(Pattern* pattern, Arena arena, int size) except -1 nogil:
    pattern.word = <Word*>arena.take((size >> 6) + 2, sizeof(Word))
    pattern.summary = <Word*>arena.take((size >> 12) + 2, sizeof(Word))
    return 0


cdef inline void clear_pattern(Pattern pattern, int size) noexcept nogil:
    memset(pattern.word, 0, ((size >> 6) + 1) * sizeof(Word))
    memset(pattern.summary, 0, ((size >> 12) + 1) * sizeof(Word))


cdef inline void mark(Pattern pattern, int i) noexcept nogil:
    pattern.word[i >> 6] |= bit_of(i)
    pattern.summary[i >> 12] |= bit_of(i >> 6)


cdef inline Word bits_between(int block, int start, int end) noexcept nogil:
    """The part of the indices [start, end) that is in a block."""
    start, end = max(start - (block << 6), 0), min(end - (block << 6), 64)
    return (~<Word>0 >> (64 - (end - start))) << start if start < end else 0


cdef inline int next_block(Pattern pattern, int block, int blocks) noexcept nogil:
    """The first marked block from `block` on, or `blocks`."""
    cdef int group = block >> 6
    cdef Word found = pattern.summary[group] & -bit_of(block)
    while found == 0:
        group += 1
        if group << 6 >= blocks:
            return blocks
        found = pattern.summary[group]
    return (group << 6) + lowest_bit(found)


cdef inline int last_block(Pattern pattern, int block) noexcept nogil:
    """The last marked block, none being after `block`, or -1."""
    cdef int group = block >> 6
    while group >= 0:
        if pattern.summary[group]:
            return (group << 6) + highest_bit(pattern.summary[group])
        group -= 1
    return -1
