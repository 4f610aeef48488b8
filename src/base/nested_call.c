/* Begins and ends a nested call. */
#include "base/nested_call.h"

#include "base/lock.h"
#include "base/memory.h"

void np_nested_call_begin(np_call *call, np_call *outer, bool alone) {
    *call = (np_call){.options = {.metric = outer->options.metric,
                                  .algorithm = outer->options.algorithm,
                                  .p = outer->options.p,
                                  .threads = alone ? outer->options.threads : 1,
                                  .progress = outer->options.progress},
                      .paths_off = outer->paths_off,
                      .paths_forced = outer->paths_forced,
                      .error.row = -1,
                      .arena.allocator = outer->arena.allocator,
                      .outer = outer,
                      .moves_progress = alone,
                      .phase = "start",
                      .span_to = 1};
}

void np_nested_call_end(np_call *call) {
    np_call *outer = call->outer;
    np_free_after(call, NULL);
    np_count_distances(outer, atomic_load(&call->distances));
    np_lock(&outer->memory_lock);
    outer->stats.table_steps += call->stats.table_steps;
    outer->stats.nodes += call->stats.nodes;
    outer->stats.rounds += call->stats.rounds;
    outer->stats.sigma += call->stats.sigma;
    outer->stats.delta = np_max(outer->stats.delta, call->stats.delta);
    np_unlock(&outer->memory_lock);
}
