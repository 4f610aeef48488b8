/* Makes every poll of a call a report of progress, by giving the library a clock that gains a
 * second at each reading. For one file of a test that is linked with --wrap=np_seconds. */
#ifndef TESTS_FAST_CLOCK_H
#define TESTS_FAST_CLOCK_H

#include <time.h>

/* Of the whole process, so that it does not count other programs' time on a busy machine. */
static inline double cpu_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

/* A call with stats reads the clock last of all, after it has freed its memory. */
static _Thread_local double cpu_at_last_reading;

double __wrap_np_seconds(void) { /* NOLINT(bugprone-reserved-identifier) */
    static _Atomic long long readings;
    cpu_at_last_reading = cpu_seconds();
    return (double)++readings;
}

#endif
