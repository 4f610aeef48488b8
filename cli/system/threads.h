/* Threads, and the locks that they share. */
#ifndef CLI_THREADS_H
#define CLI_THREADS_H

#include <stddef.h>
#include <stdint.h>

/* Past this many, the command's serial steps set the pace and more threads only take memory. */
enum { MAX_THREADS = 16, THREAD_STACK_BYTES = 1 << 19 };

/* Runs `work` on this thread and on as many more as will start, up to `count` or MAX_THREADS in
 * all, and waits for them. */
void run_on_threads(size_t count, void (*work)(void *shared), void *shared);

/* A mutex with a condition: room for the system's own. */
typedef struct monitor {
    uint64_t native[16];
} monitor;

void monitor_open(monitor *self);
void monitor_close(monitor *self);
void monitor_enter(monitor *self);
void monitor_leave(monitor *self);

/* Leaves, sleeps until it is woken or for no reason, and enters again. */
void monitor_wait(monitor *self);
void monitor_wake_all(monitor *self);

#endif
