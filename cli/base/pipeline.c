/* The command's threads: each fetches a block, converts it, and waits for its turn to deliver. */
#include "base/pipeline.h"

#include "base/buffer.h"
#include "system/threads.h"

#include <stdatomic.h>
#include <stdlib.h>

typedef struct crew {
    const pipeline *steps;
    monitor fetching, delivering;
    size_t fetched, delivered;
    bool is_exhausted;
    atomic_bool is_stopped;
} crew;

static bool fetch(crew *all, void *block, size_t *turn) {
    monitor_enter(&all->fetching);
    bool found =
        !all->is_exhausted && !all->is_stopped && all->steps->fetch(all->steps->context, block);
    all->is_exhausted = !found;
    *turn = all->fetched++;
    monitor_leave(&all->fetching);
    return found;
}

static void deliver(crew *all, void *block, size_t turn) {
    monitor_enter(&all->delivering);
    while (all->delivered != turn)
        monitor_wait(&all->delivering);
    if (!all->is_stopped && !all->steps->deliver(all->steps->context, block))
        all->is_stopped = true;
    all->delivered++;
    monitor_leave(&all->delivering);
    monitor_wake_all(&all->delivering);
}

static void work(void *shared) {
    crew *all = shared;
    void *block = allocate(1, all->steps->block_size);
    for (size_t turn; fetch(all, block, &turn);) {
        all->steps->convert(all->steps->context, block);
        deliver(all, block, turn);
    }
    if (all->steps->release)
        all->steps->release(block);
    free(block);
}

bool pipeline_run(const pipeline *steps, size_t threads) {
    crew all = {.steps = steps};
    monitor_open(&all.fetching);
    monitor_open(&all.delivering);
    run_on_threads(threads, work, &all);
    monitor_close(&all.fetching);
    monitor_close(&all.delivering);
    return !all.is_stopped;
}
