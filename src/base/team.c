/* The only file that knows pthreads.
 *
 * A query is many short loops, and a sleeping CPU can take milliseconds to wake, above all in a
 * virtual machine. So threads stay awake for a moment before they sleep, and no loop waits for a
 * helper that has not joined it. */
#include "base/team.h"

#include <pthread.h>
#include <signal.h>
#include <time.h>

#include "base/memory.h"
#include "base/system.h"

enum { STACK_BYTES = 1 << 20, SLEEP_NANOSECONDS = 10000000 };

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
    pthread_mutex_t mutex;
    pthread_cond_t event, idle;
    size_t size;
    pthread_t helpers[NP_MAX_WORKERS];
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

static void wake(np_team *team, pthread_cond_t *sleepers) {
    pthread_mutex_lock(&team->mutex);
    pthread_cond_broadcast(sleepers);
    pthread_mutex_unlock(&team->mutex);
}

static size_t await_event(np_team *team, size_t seen) {
    if (!soon(&team->events, LEAVES, seen)) {
        pthread_mutex_lock(&team->mutex);
        while (team->events == seen)
            pthread_cond_wait(&team->event, &team->mutex);
        pthread_mutex_unlock(&team->mutex);
    }
    return team->events;
}

static void *help(void *argument) {
    np_team *team = argument;
    for (size_t seen = await_event(team, 0); !team->ending; seen = await_event(team, seen)) {
        team->busy++; /* first, so that the loop outlasts its use */
        team_loop *work = team->loop;
        size_t worker = work ? work->next_worker++ : 0;
        if (work && worker < work->workers)
            work->run(work->context, worker);
        if (--team->busy == 0)
            wake(team, &team->idle);
    }
    return NULL;
}

/* Helpers block signals, which belong to the program's own threads. */
static void start_helpers(np_team *team, size_t size) {
    pthread_attr_t attributes;
    if (team->size >= size || pthread_attr_init(&attributes) != 0)
        return;
    pthread_attr_setstacksize(&attributes, STACK_BYTES);
    sigset_t blocked, previous;
    sigfillset(&blocked);
    const int faults[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL};
    for (size_t fault = 0; fault < sizeof faults / sizeof *faults; fault++)
        sigdelset(&blocked, faults[fault]);
    pthread_sigmask(SIG_BLOCK, &blocked, &previous);
    while (team->size < size &&
           pthread_create(&team->helpers[team->size], &attributes, help, team) == 0)
        team->size++;
    pthread_sigmask(SIG_SETMASK, &previous, NULL);
    pthread_attr_destroy(&attributes);
}

/* Sleeps only briefly, since only this thread can run the callback that cancels the others. */
static void await_helpers(np_call *call, np_team *team) {
    if (soon(&team->busy, BECOMES, 0))
        return;
    while (team->busy > 0) {
        struct timespec until;
        clock_gettime(CLOCK_REALTIME, &until);
        until.tv_nsec += SLEEP_NANOSECONDS;
        until.tv_sec += until.tv_nsec / 1000000000;
        until.tv_nsec %= 1000000000;
        pthread_mutex_lock(&team->mutex);
        if (team->busy > 0)
            pthread_cond_timedwait(&team->idle, &team->mutex, &until);
        pthread_mutex_unlock(&team->mutex);
        np_keep_going(call);
    }
}

static np_team *team_of(np_call *call) {
    if (!call->team && (call->team = np_allocate(call, 1, sizeof *call->team)))
        *call->team = (np_team){.mutex = PTHREAD_MUTEX_INITIALIZER,
                                .event = PTHREAD_COND_INITIALIZER,
                                .idle = PTHREAD_COND_INITIALIZER};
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
    wake(team, &team->event);
    start_helpers(team, workers - 1);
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
    wake(team, &team->event);
    for (size_t helper = 0; helper < team->size; helper++)
        pthread_join(team->helpers[helper], NULL);
    pthread_cond_destroy(&team->event);
    pthread_cond_destroy(&team->idle);
    pthread_mutex_destroy(&team->mutex);
    np_free(call, team);
    call->team = NULL;
}
