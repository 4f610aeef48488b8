/* All that the library asks of the operating system. posix/ and windows/ each provide it. */
#ifndef NP_BASE_SYSTEM_H
#define NP_BASE_SYSTEM_H

#include "base/common.h"

#define NP_SMALL_PAGE 4096
#define NP_HUGE_PAGE ((size_t)2 << 20)

/* On a steady clock. */
double np_seconds(void);

/* Asks for huge pages under memory that is aligned to them, where the system has any. */
void np_prefer_huge_pages(void *memory, size_t bytes);

/* Lets the system take the whole pages of this memory if it runs short. Until each is next written,
 * its contents may change. */
void np_offer_pages(void *memory, size_t bytes);

/* Whether AVX-512's registers, if the CPU has them, are safe when a thread is interrupted. */
bool np_preserves_avx512(void);

/* Whether this is an ARM processor with dot products of bytes. */
bool np_has_dot_products(void);

/* ---- Limits ---------------------------------------------------------------------------------- */

/* How many CPUs this process may run on. */
double np_allowed_cpus(void);

/* How many CPUs' worth of time its container or job may use, or infinity. Slow to read. */
double np_cpu_quota(void);

/* The least of the machine's memory and the limits on this process, in bytes, or infinity. */
double np_memory_limit(void);

/* nearpair_default_threads, with a reading of the quota that may be so old. A fresh one takes as
 * long as dozens of queries on an index. This one is in machine.c. */
size_t np_default_threads(double stale_seconds);

/* ---- Threads --------------------------------------------------------------------------------- */

#define NP_STACK_BYTES ((size_t)1 << 20)
#define NP_NAP_MILLISECONDS 10

/* An address that differs between running threads. */
const void *np_this_thread(void);

/* Lets another thread run. */
void np_yield(void);

typedef struct np_thread {
    void *native;
} np_thread;

typedef struct np_thread_body {
    void (*run)(void *context);
    void *context;
    size_t started; /* threads so far, where the system needs that */
} np_thread_body;

/* Starts as many of `count` threads as it can, and returns how many. `body` must outlast them. */
size_t np_start_threads(np_thread *threads, size_t count, np_thread_body *body);
void np_join_thread(np_thread thread);

/* Where threads sleep until a counter changes: room for the system's mutex and condition. */
typedef struct np_sleepers {
    uint64_t native[16];
} np_sleepers;

void np_sleepers_open(np_sleepers *sleepers);
void np_sleepers_close(np_sleepers *sleepers);

/* Each sleeps if the counter holds `value`: until it no longer does, or for one nap at most.
 * Whoever changes the counter then calls np_wake. */
void np_sleep_while(np_sleepers *sleepers, atomic_size_t *counter, size_t value);
void np_nap_if(np_sleepers *sleepers, atomic_size_t *counter, size_t value);
void np_wake(np_sleepers *sleepers);

#endif
