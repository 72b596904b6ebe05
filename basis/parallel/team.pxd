cdef extern from "basis/parallel/team.h" nogil:
    ctypedef struct Team:
        pass

    ctypedef void (*TeamTask)(void* context, int index) noexcept nogil

    Team* team_open(int size, TeamTask task, void* context)
    void team_start(Team* team, const int* start)
    void team_finish(Team* team)
    void team_close(Team* team)
