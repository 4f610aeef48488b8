/* Copies rows on the call's threads. */
#include "input/rows.h"

#include "base/memory.h"
#include "base/threads.h"

enum { VALUES_PER_TASK = 1 << 17 };

typedef struct {
    const nearpair_points *from;
    const uint32_t *members;
    char *to;
} rows_job;

static void copy_rows(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const rows_job *job = context;
    const nearpair_points *from = job->from;
    size_t size = np_type_size(from->type), row_bytes = from->dimension * size;
    size_t run = from->axis_stride == (ptrdiff_t)size ? row_bytes : size;
    for (size_t row = begin; row < end; row++) {
        const char *value = np_address_of(from, job->members ? job->members[row] : row);
        for (size_t at = 0; at < row_bytes; at += run, value += from->axis_stride)
            memcpy(job->to + row * row_bytes + at, value, run);
    }
}

bool np_copy_rows(np_call *call, nearpair_points *set, const uint32_t *members) {
    size_t size = np_type_size(set->type), row_bytes = set->dimension * size;
    size_t grain = np_divide_up(VALUES_PER_TASK, set->dimension);
    rows_job job = {set, members, np_allocate(call, set->count, row_bytes)};
    if (!job.to || !np_parallel_ranges(call, np_workers(call, (double)set->count, (double)grain),
                                       set->count, grain, copy_rows, &job))
        return false;
    set->data = job.to;
    set->point_stride = (ptrdiff_t)row_bytes;
    set->axis_stride = (ptrdiff_t)size;
    return true;
}

bool np_copy_input(np_problem *problem) {
    for (size_t side = 0; side <= problem->two_sets; side++)
        if (!problem->indexes[side] && !np_copy_rows(&problem->call, &problem->sets[side], NULL))
            return false;
    problem->sets[1] = problem->sets[problem->two_sets];
    return true;
}
