/* The parallel loop. */
#ifndef NP_BASE_THREADS_H
#define NP_BASE_THREADS_H

#include "base/team.h"

/* How many workers to use for `work` units, if each should get at least `grain` of them. */
size_t np_workers(np_call *call, double work, double grain);

/* `worker` is below the loop's number of workers, and no two threads have it at once. */
typedef void (*np_task_fn)(void *context, size_t task, size_t worker);

/* Runs tasks 0 to count - 1, with the calling thread as worker 0. Each worker goes through its own
 * share of them in order, and then helps with the others'. Reports progress as one step, and
 * starts no task after the call has failed. Loops do not nest. */
bool np_parallel(np_call *call, size_t workers, size_t count, np_task_fn run, void *context);

/* The same for items 0 to count - 1, handed out in ranges of `grain`. */
typedef void (*np_range_fn)(void *context, size_t begin, size_t end, size_t worker);
bool np_parallel_ranges(np_call *call, size_t workers, size_t count, size_t grain, np_range_fn run,
                        void *context);

/* Has the system clear fresh memory now, in order and with polls. Scattered writes would make every
 * thread wait on the same pages, all at once. The first is for a worker's own share, and accepts
 * NULL; the second is for the calling thread, which shares the pages out. */
void np_touch_pages(np_call *call, void *memory, size_t bytes);
bool np_touch_all_pages(np_call *call, void *memory, size_t bytes);

#endif
