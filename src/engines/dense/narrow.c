/* Rounds the codes. */
#include "engines/dense/narrow.h"

#include "base/memory.h"
#include "base/threads.h"

enum { VALUES_PER_TASK = 1 << 17 };

/* In wide steps, for each root of an axis: ample for the floats in which the errors are measured.
 */
#define ROUNDING_ERROR 0.02

typedef struct {
    const np_narrow_kernels *kernels;
    const np_codes *from;
    const np_narrow_codes *to;
} narrowing_job;

static void narrow_range(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const narrowing_job *job = context;
    const np_codes *from = job->from;
    double wide_error = from->error + ROUNDING_ERROR * sqrt((double)from->padded);
    for (size_t point = begin; point < end; point++) {
        np_narrow_size *size = &job->to->sizes[point];
        int8_t *values = job->to->values + point * job->to->padded;
        float errors, step = from->sizes[point].step;
        memset(values + from->padded, 0, job->to->padded - from->padded);
        size->step = step * job->kernels->narrow(np_codes_at(from, point), from->padded, values,
                                                 &size->sum, &size->square, &errors);
        size->error = step == 0
                          ? INFINITY
                          : (float)(step * (sqrt((double)errors) + wide_error) * (1 + 0x1p-12));
    }
}

bool np_narrow_points(np_call *call, const np_narrow_kernels *kernels, const np_codes *from,
                      size_t count, np_narrow_codes *to) {
    size_t padded = np_divide_up(from->padded, NP_NARROW_GROUP) * NP_NARROW_GROUP,
           grain = np_divide_up(VALUES_PER_TASK, padded);
    *to = (np_narrow_codes){padded, np_allocate(call, count, padded),
                            np_allocate(call, count, sizeof *to->sizes)};
    return np_ok(call) &&
           np_parallel_ranges(call, np_workers(call, (double)count, 2.0 * (double)grain), count,
                              grain, narrow_range, &(narrowing_job){kernels, from, to});
}
