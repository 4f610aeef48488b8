/* Fills in the table of shells. */
#include "queries/shells.h"

#include "base/memory.h"

enum { BUCKETS_PER_RADIUS = 128, MOST_BUCKETS = 4096 };

bool np_make_shell_table(np_problem *problem, const np_limit *limits, size_t end,
                         np_shell_table *table) {
    size_t offset =
        problem->space.keys_are_exact ? offsetof(np_limit, inside) : offsetof(np_limit, distance);
    size_t first_positive = np_first_at_least(limits, 0, end - 1, offset, DBL_MIN);
    *table = (np_shell_table){.offset = offset,
                              .least = np_bits(np_limit_field(&limits[first_positive], offset)),
                              .greatest = np_bits(np_limit_field(&limits[end - 1], offset))};
    table->least -= table->least > 0; /* leaves the first bucket to all smaller values */
    uint64_t span = table->greatest - table->least;
    while (span >> table->shift >= np_min_size(end * BUCKETS_PER_RADIUS, MOST_BUCKETS))
        table->shift++;
    size_t buckets = (size_t)(span >> table->shift) + 1;
    size_t *shells = table->first_shells = np_allocate(&problem->call, buckets + 1, sizeof *shells);
    if (!shells)
        return false;
    shells[0] = 0;
    for (size_t bucket = 1, shell = 0; bucket < buckets; bucket++) {
        double start = np_from_bits(table->least + ((uint64_t)bucket << table->shift));
        while (np_limit_field(&limits[shell], offset) < start)
            shell++;
        shells[bucket] = shell;
    }
    shells[buckets] = end;
    return true;
}
