/* Threads that share out numbered tasks of a few microseconds each. The caller works too, and never waits for
   a thread that has taken no task, so a busy machine or a forked process loses speed and nothing else. */
#ifndef BASIS_ANGULAR_TEAM_H
#define BASIS_ANGULAR_TEAM_H
#include <Python.h>
#include <pythread.h>
#include <stdlib.h>

#ifdef _MSC_VER
#include <intrin.h>
__declspec(dllimport) int __stdcall SwitchToThread(void);
#define team_read(p) _InterlockedOr(p, 0)
#define team_add(p, n) (_InterlockedExchangeAdd(p, n) + (n))
#define team_swap(p, old, new) (_InterlockedCompareExchange(p, new, old) == (old))
#define team_yield() SwitchToThread()
#else
#include <sched.h>
#define team_read(p) __atomic_load_n(p, __ATOMIC_SEQ_CST)
#define team_add(p, n) __sync_add_and_fetch(p, n)
#define team_swap(p, old, new) __sync_bool_compare_and_swap(p, old, new)
#define team_yield() sched_yield()
#endif

enum {
    TEAM_POLLS = 2000, /* looks for work between two offers of the core to other threads: about a microsecond */
    TEAM_YIELDS = 500  /* such offers before sleeping: longer than a simplex iteration, since waking is slow */
};

typedef void (*TeamTask)(void *context, int index);
typedef struct Team Team;
typedef struct { Team *team; PyThread_type_lock alarm; long asleep; } TeamMember;

struct Team {
    long untaken, unfinished; /* `task` and `context` change only while both are zero */
    long closed, users;       /* the last user frees the team */
    TeamTask task;
    void *context;
    int size;
    TeamMember members[];
};

static inline int team_run_one(Team *team) {
    for (long left; (left = team_read(&team->untaken)) > 0;)
        if (team_swap(&team->untaken, left, left - 1)) {
            team->task(team->context, (int)left - 1);
            team_add(&team->unfinished, -1);
            return 1;
        }
    return 0;
}

static inline void team_leave(Team *team) {
    if (team_add(&team->users, -1) > 0) return;
    for (int k = 0; k < team->size; k++) PyThread_free_lock(team->members[k].alarm);
    free(team);
}

static inline void team_serve(void *argument) {
    TeamMember *member = (TeamMember *)argument;
    Team *team = member->team;
    for (long idle = 0; !team_read(&team->closed);) {
        idle = team_run_one(team) ? 0 : idle + 1;
        if (idle % TEAM_POLLS == TEAM_POLLS - 1) team_yield();
        if (idle == TEAM_POLLS * TEAM_YIELDS) {
            team_add(&member->asleep, 1);
            if (!team_read(&team->closed)) PyThread_acquire_lock(member->alarm, WAIT_LOCK);
            idle = 0;
        }
    }
    team_leave(team);
}

static inline void team_wake(Team *team) {
    for (TeamMember *member = team->members; member < team->members + team->size; member++)
        if (team_read(&member->asleep) && team_swap(&member->asleep, 1, 0)) PyThread_release_lock(member->alarm);
}

/* Start up to `size` threads beside the caller's; NULL if memory is short. Needs the GIL. */
static inline Team *team_open(int size) {
    Team *team = (Team *)calloc(1, sizeof(Team) + size * sizeof(TeamMember));
    if (!team) return NULL;
    team->users = 1;
    while (team->size < size) {
        TeamMember *member = team->members + team->size;
        member->team = team;
        if (!(member->alarm = PyThread_allocate_lock())) break;
        team->size++;
        PyThread_acquire_lock(member->alarm, WAIT_LOCK);
        team_add(&team->users, 1);
        if (PyThread_start_new_thread(team_serve, member) == (unsigned long)-1) {
            team_add(&team->users, -1);
            break;
        }
    }
    return team;
}

/* Call task(context, index) for every index below `count`, in any order, and return when all are done. */
static inline void team_run(Team *team, TeamTask task, void *context, int count) {
    team->task = task;
    team->context = context;
    team_add(&team->unfinished, count);
    team_add(&team->untaken, count);
    team_wake(team);
    while (team_run_one(team)) {}
    for (long polls = 1; team_read(&team->unfinished) > 0; polls++)
        if (polls % TEAM_POLLS == 0) team_yield();
}

static inline void team_close(Team *team) {
    team_add(&team->closed, 1);
    team_wake(team);
    team_leave(team);
}
#endif
