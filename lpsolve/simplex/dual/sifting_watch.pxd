from lpsolve.simplex.state.state cimport State


cdef struct SiftingWatch:
    double whole_work, sifted_work  # of an iteration, as last measured with all rows and with the working rows

    # A window of iterations with all rows.
    int length
    long long first_iteration, review_at
    double first_work
    double column_entries  # in its pivot columns


cdef void start_watch(SiftingWatch* w, State s) noexcept nogil
cdef void end_watch(SiftingWatch* w) noexcept nogil
cdef bint calls_for_sifting(SiftingWatch* w, State s) noexcept nogil
cdef bint sifting_pays(const SiftingWatch* w) noexcept nogil
cdef void resume_watch(SiftingWatch* w, State s, bint has_failed) noexcept nogil
