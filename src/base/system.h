/* The small services of the operating system. Threads are in team.c, and limits in machine.c. */
#ifndef NP_SYSTEM_H
#define NP_SYSTEM_H

#include "base/common.h"

#define NP_SMALL_PAGE 4096
#define NP_HUGE_PAGE ((size_t)2 << 20)

/* On a steady clock. */
double np_seconds(void);

/* An address that differs between running threads. */
const void *np_this_thread(void);

/* nearpair_default_threads, with a reading of the cgroup's quota that may be so old. A fresh one
 * takes as long as dozens of queries on an index. */
size_t np_default_threads(double stale_seconds);

/* Lets another thread run. */
void np_yield(void);

/* Asks for huge pages under memory that is aligned to them, where the system has any. */
void np_prefer_huge_pages(void *memory, size_t bytes);

#endif
