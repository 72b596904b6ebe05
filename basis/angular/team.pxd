cdef extern from "basis/angular/team.h" nogil:
    ctypedef struct Team:
        pass

    ctypedef void (*TeamTask)(void* context, int index) noexcept nogil

    Team* team_open(int size)
    void team_run(Team* team, TeamTask task, void* context, int count)
    void team_close(Team* team)
