/* threads.h on POSIX. */
#include "system/threads.h"

#include <pthread.h>

typedef struct task {
    void (*work)(void *shared);
    void *shared;
} task;

static void *enter(void *argument) {
    const task *given = argument;
    given->work(given->shared);
    return NULL;
}

void run_on_threads(size_t count, void (*work)(void *shared), void *shared) {
    task given = {work, shared};
    pthread_t others[MAX_THREADS - 1];
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, THREAD_STACK_BYTES);
    size_t started = 0;
    while (started + 1 < count && started + 1 < MAX_THREADS &&
           pthread_create(&others[started], &attributes, enter, &given) == 0)
        started++;
    pthread_attr_destroy(&attributes);
    work(shared);
    while (started > 0)
        pthread_join(others[--started], NULL);
}

typedef struct __attribute__((may_alias)) native_monitor {
    pthread_mutex_t mutex;
    pthread_cond_t condition;
} native_monitor;

_Static_assert(sizeof(native_monitor) <= sizeof(monitor), "a monitor is too small");

static native_monitor *native(monitor *self) {
    return (native_monitor *)self;
}

void monitor_open(monitor *self) {
    *native(self) = (native_monitor){PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER};
}

void monitor_close(monitor *self) {
    pthread_cond_destroy(&native(self)->condition);
    pthread_mutex_destroy(&native(self)->mutex);
}

void monitor_enter(monitor *self) {
    pthread_mutex_lock(&native(self)->mutex);
}

void monitor_leave(monitor *self) {
    pthread_mutex_unlock(&native(self)->mutex);
}

void monitor_wait(monitor *self) {
    pthread_cond_wait(&native(self)->condition, &native(self)->mutex);
}

void monitor_wake_all(monitor *self) {
    pthread_cond_broadcast(&native(self)->condition);
}
