/* Each system's thread_start.c intercepts the start of a thread, and asks the test. */
#ifndef TESTS_THREAD_START_H
#define TESTS_THREAD_START_H

#include <stdbool.h>

bool may_start_thread(void);

#endif
