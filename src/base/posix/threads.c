/* Threads on POSIX. */
#include "base/system.h"

#include <errno.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <time.h>

typedef struct __attribute__((may_alias)) {
    pthread_mutex_t mutex;
    pthread_cond_t condition;
} native_sleepers;

_Static_assert(sizeof(native_sleepers) <= sizeof(np_sleepers), "np_sleepers is too small");
_Static_assert(sizeof(pthread_t) <= sizeof(np_thread), "np_thread is too small");

const void *np_this_thread(void) {
    return &errno;
}

void np_yield(void) {
    sched_yield();
}

static void *enter(void *argument) {
    const np_thread_body *body = argument;
    body->run(body->context);
    return NULL;
}

/* The new threads block signals, which belong to the program's own. */
size_t np_start_threads(np_thread *threads, size_t count, np_thread_body *body) {
    pthread_attr_t attributes;
    if (pthread_attr_init(&attributes) != 0)
        return 0;
    pthread_attr_setstacksize(&attributes, NP_STACK_BYTES);
    sigset_t blocked, previous;
    sigfillset(&blocked);
    const int faults[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL};
    for (size_t fault = 0; fault < sizeof faults / sizeof *faults; fault++)
        sigdelset(&blocked, faults[fault]);
    pthread_sigmask(SIG_BLOCK, &blocked, &previous);
    size_t started = 0;
    for (pthread_t id; started < count && pthread_create(&id, &attributes, enter, body) == 0;)
        memcpy(&threads[started++], &id, sizeof id);
    pthread_sigmask(SIG_SETMASK, &previous, NULL);
    pthread_attr_destroy(&attributes);
    return started;
}

void np_join_thread(np_thread thread) {
    pthread_t id;
    memcpy(&id, &thread, sizeof id);
    pthread_join(id, NULL);
}

void np_sleepers_open(np_sleepers *sleepers) {
    *(native_sleepers *)sleepers =
        (native_sleepers){PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER};
}

void np_sleepers_close(np_sleepers *sleepers) {
    native_sleepers *native = (native_sleepers *)sleepers;
    pthread_cond_destroy(&native->condition);
    pthread_mutex_destroy(&native->mutex);
}

void np_sleep_while(np_sleepers *sleepers, atomic_size_t *counter, size_t value) {
    native_sleepers *native = (native_sleepers *)sleepers;
    pthread_mutex_lock(&native->mutex);
    while (*counter == value)
        pthread_cond_wait(&native->condition, &native->mutex);
    pthread_mutex_unlock(&native->mutex);
}

void np_nap_if(np_sleepers *sleepers, atomic_size_t *counter, size_t value) {
    native_sleepers *native = (native_sleepers *)sleepers;
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_nsec += NP_NAP_MILLISECONDS * 1000000;
    until.tv_sec += until.tv_nsec / 1000000000;
    until.tv_nsec %= 1000000000;
    pthread_mutex_lock(&native->mutex);
    if (*counter == value)
        pthread_cond_timedwait(&native->condition, &native->mutex, &until);
    pthread_mutex_unlock(&native->mutex);
}

void np_wake(np_sleepers *sleepers) {
    native_sleepers *native = (native_sleepers *)sleepers;
    pthread_mutex_lock(&native->mutex);
    pthread_cond_broadcast(&native->condition);
    pthread_mutex_unlock(&native->mutex);
}
