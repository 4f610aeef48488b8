/* Shares a loop's tasks among the call's team. */
#include "base/threads.h"

#include "base/system.h"

/* A worker's own share of the tasks. Neighbouring tasks share data, and write to the same pages,
 * which two threads would both stop to clear. */
typedef struct {
    _Alignas(NP_CACHE_LINE) atomic_size_t next;
    size_t end;
} share;

typedef struct {
    np_call *call;
    np_task_fn run;
    void *context;
    size_t count;
    share *shares;
    size_t workers;
    atomic_size_t done;
} task_loop;

size_t np_workers(np_call *call, double work, double grain) {
    if (work < 2 * grain)
        return 1;
    if (!call->options.threads)
        call->options.threads = np_default_threads(1);
    size_t threads = np_min_size(call->options.threads, NP_MAX_WORKERS);
    return (size_t)np_min((double)threads, work / grain);
}

static void claim_tasks(void *context, size_t worker) {
    task_loop *loop = context;
    bool reporting = loop->call->options.progress != NULL;
    for (size_t turn = 0; turn < loop->workers && np_ok(loop->call);) {
        share *from = &loop->shares[(worker + turn) % loop->workers];
        size_t task = atomic_fetch_add_explicit(&from->next, 1, memory_order_relaxed);
        if (task >= from->end) {
            turn++;
            continue;
        }
        loop->run(loop->context, task, worker);
        size_t done =
            reporting ? atomic_fetch_add_explicit(&loop->done, 1, memory_order_relaxed) : 0;
        if (reporting && worker == 0)
            np_progress(loop->call, (double)(done + 1) / (double)loop->count);
    }
}

bool np_parallel(np_call *call, size_t workers, size_t count, np_task_fn run, void *context) {
    share shares[NP_MAX_WORKERS];
    workers = np_min_size(workers, count);
    for (size_t worker = 0; worker < workers; worker++) {
        atomic_init(&shares[worker].next, (size_t)((uint64_t)count * worker / workers));
        shares[worker].end = (size_t)((uint64_t)count * (worker + 1) / workers);
    }
    task_loop loop = {.call = call,
                      .shares = shares,
                      .workers = workers,
                      .run = run,
                      .context = context,
                      .count = count};
    np_team_run(call, workers, claim_tasks, &loop);
    return np_ok(call);
}

typedef struct {
    np_range_fn run;
    void *context;
    size_t count, grain;
} range_loop;

static void run_range(void *context, size_t task, size_t worker) {
    const range_loop *loop = context;
    size_t begin = task * loop->grain;
    loop->run(loop->context, begin, np_min_size(begin + loop->grain, loop->count), worker);
}

bool np_parallel_ranges(np_call *call, size_t workers, size_t count, size_t grain, np_range_fn run,
                        void *context) {
    range_loop loop = {run, context, count, grain};
    return np_parallel(call, workers, np_divide_up(count, grain), run_range, &loop);
}

static void touch_range(void *memory, size_t begin, size_t end, size_t worker) {
    (void)worker;
    for (size_t at = begin; at < end; at += NP_SMALL_PAGE)
        ((volatile char *)memory)[at] = 0;
}

void np_touch_pages(np_call *call, void *memory, size_t bytes) {
    for (size_t at = 0; memory && at < bytes && np_keep_going(call); at += NP_HUGE_PAGE)
        touch_range(memory, at, np_min_size(at + NP_HUGE_PAGE, bytes), 0);
}

bool np_touch_all_pages(np_call *call, void *memory, size_t bytes) {
    return np_parallel_ranges(call, np_workers(call, (double)bytes, NP_HUGE_PAGE), bytes,
                              NP_HUGE_PAGE, touch_range, memory);
}
