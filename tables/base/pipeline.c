/* Each thread takes a turn, fetches its block, converts it, and waits to deliver it. */
#include "tables/base/pipeline.h"

#include "base/system.h"
#include "tables/base/buffer.h"

#include <stdlib.h>

/* Past this many, the serial steps set the pace and more threads only take memory. */
enum { MAX_THREADS = 16 };

typedef struct crew {
    const pipeline *steps;
    np_sleepers sleepers;
    atomic_size_t turns, fetched, delivered;
    atomic_bool is_exhausted, is_stopped;
} crew;

static void await_turn(crew *all, atomic_size_t *done, size_t turn) {
    for (size_t seen; (seen = *done) != turn;)
        np_sleep_while(&all->sleepers, done, seen);
}

static void end_turn(crew *all, atomic_size_t *done) {
    ++*done;
    np_wake(&all->sleepers);
}

static void work(void *shared) {
    crew *all = shared;
    const pipeline *steps = all->steps;
    void *block = allocate(1, steps->block_size);
    for (;;) {
        size_t turn = all->turns++;
        await_turn(all, &all->fetched, turn);
        bool found = !all->is_exhausted && !all->is_stopped && steps->fetch(steps->context, block);
        all->is_exhausted = !found;
        end_turn(all, &all->fetched);
        if (!found)
            break;
        steps->convert(steps->context, block);
        await_turn(all, &all->delivered, turn);
        all->is_stopped = all->is_stopped || !steps->deliver(steps->context, block);
        end_turn(all, &all->delivered);
    }
    if (steps->release)
        steps->release(block);
    free(block);
}

bool pipeline_run(const pipeline *steps, size_t threads) {
    crew all = {.steps = steps};
    np_thread helpers[MAX_THREADS - 1];
    np_thread_body body = {work, &all, 0};
    np_sleepers_open(&all.sleepers);
    size_t started =
        threads > 1 ? np_start_threads(helpers, np_min_size(threads, MAX_THREADS) - 1, &body) : 0;
    work(&all);
    while (started > 0)
        np_join_thread(helpers[--started]);
    np_sleepers_close(&all.sleepers);
    return !all.is_stopped;
}
