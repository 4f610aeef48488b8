/* Hands each loop to the helpers.
 *
 * A query is many short loops, and a sleeping CPU can take milliseconds to wake, above all in a
 * virtual machine. So threads stay awake for a moment before they sleep, and no loop waits for a
 * helper that has not joined it. */
#include "base/team.h"

#include "base/memory.h"
#include "base/system.h"

#define SPIN_SECONDS 0.002

typedef struct {
    np_team_fn run;
    void *context;
    size_t workers;
    atomic_size_t next_worker;
} team_loop;

typedef struct np_team {
    _Atomic(team_loop *) loop; /* NULL between loops */
    atomic_size_t events;      /* how many loops and requests to end there have been */
    atomic_size_t busy;        /* helpers that may be using the loop */
    atomic_bool ending;
    np_sleepers event, idle;
    np_thread_body body;
    size_t size;
    np_thread helpers[NP_MAX_WORKERS];
} np_team;

typedef enum { BECOMES, LEAVES } change;

/* Whether a counter becomes a value, or leaves it, within a moment. */
static bool soon(atomic_size_t *counter, change awaited, size_t value) {
    double until = np_seconds() + SPIN_SECONDS;
    for (; (*counter == value) != (awaited == BECOMES); np_yield())
        if (np_seconds() > until)
            return false;
    return true;
}

static size_t await_event(np_team *team, size_t seen) {
    if (!soon(&team->events, LEAVES, seen))
        np_sleep_while(&team->event, &team->events, seen);
    return team->events;
}

static void help(void *argument) {
    np_team *team = argument;
    for (size_t seen = await_event(team, 0); !team->ending; seen = await_event(team, seen)) {
        team->busy++; /* first, so that the loop outlasts its use */
        team_loop *work = team->loop;
        size_t worker = work ? work->next_worker++ : 0;
        if (work && worker < work->workers)
            work->run(work->context, worker);
        if (--team->busy == 0)
            np_wake(&team->idle);
    }
}

/* Sleeps only briefly, since only this thread can run the callback that cancels the others. */
static void await_helpers(np_call *call, np_team *team) {
    if (soon(&team->busy, BECOMES, 0))
        return;
    for (size_t busy; (busy = team->busy) > 0;) {
        np_nap_if(&team->idle, &team->busy, busy);
        np_keep_going(call);
    }
}

static np_team *team_of(np_call *call) {
    if (!call->team && (call->team = np_allocate(call, 1, sizeof *call->team))) {
        *call->team = (np_team){.body = {help, call->team, 0}};
        np_sleepers_open(&call->team->event);
        np_sleepers_open(&call->team->idle);
    }
    return call->team;
}

void np_team_run(np_call *call, size_t workers, np_team_fn run, void *context) {
    np_team *team = workers > 1 ? team_of(np_outermost(call)) : NULL;
    if (!team) {
        if (workers > 1) /* a nested call learns here that there was no memory for a team */
            np_keep_going(call);
        run(context, 0);
        return;
    }
    team_loop work = {run, context, workers, 1};
    team->loop = &work;
    team->events++;
    np_wake(&team->event);
    if (team->size < workers - 1)
        team->size +=
            np_start_threads(team->helpers + team->size, workers - 1 - team->size, &team->body);
    run(context, 0);
    team->loop = NULL;
    await_helpers(call, team);
}

void np_team_end(np_call *call) {
    np_team *team = call->team;
    if (!team)
        return;
    team->ending = true;
    team->events++;
    np_wake(&team->event);
    for (size_t helper = 0; helper < team->size; helper++)
        np_join_thread(team->helpers[helper]);
    np_sleepers_close(&team->event);
    np_sleepers_close(&team->idle);
    np_free(call, team);
    call->team = NULL;
}
