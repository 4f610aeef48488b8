/* Fills in the table of shells. */
#include "collect/shell_table.h"

#include "base/memory.h"
#include "base/paths.h"

enum { BUCKETS_PER_RADIUS = 128, MOST_BUCKETS = 8192 };

bool np_make_shell_table(np_call *call, const double *bounds, size_t count, np_shell_table *table) {
    size_t first_positive = np_first_at_least(bounds, 0, count - 1, DBL_MIN);
    *table = (np_shell_table){.bounds = bounds,
                              .least = np_bits(bounds[first_positive]),
                              .greatest = np_bits(bounds[count - 1])};
    table->least -= table->least > 0; /* leaves the first bucket to all smaller values */
    uint64_t span = table->greatest - table->least;
    size_t most = np_takes(call, NP_PATH_SHELL_TABLE, true)
                      ? np_min_size(count * BUCKETS_PER_RADIUS, MOST_BUCKETS)
                      : 1;
    while (span >> table->shift >= most)
        table->shift++;
    size_t buckets = (size_t)(span >> table->shift) + 1;
    uint32_t *shells = table->first_shells = np_allocate(call, buckets + 1, sizeof *shells);
    if (!shells)
        return false;
    shells[0] = 0;
    for (size_t bucket = 1; bucket < buckets; bucket++)
        shells[bucket] = (uint32_t)np_first_at_least(
            bounds, shells[bucket - 1], count,
            np_from_bits(table->least + ((uint64_t)bucket << table->shift)));
    shells[buckets] = (uint32_t)count;
    return true;
}
