/* Holds a header's count against the size of the input and the limits. */
#include "tables/formats/stated_count.h"

#include <inttypes.h>

void report_early_end(const stream *input, uint64_t stated, uint64_t found) {
    report_fault(input->log, 0,
                 "it is truncated: the header promises %" PRIu64
                 " point%s, but it ends after %" PRIu64,
                 stated, plural(stated), found);
}

bool check_stated_count(const stream *input, uint64_t count, uint64_t size,
                        const point_set *points) {
    uint64_t remaining = stream_remaining(input);
    if (remaining != UNKNOWN_SIZE && count > remaining / size) {
        report_early_end(input, count, remaining / size);
        return false;
    }
    return point_set_admits(points, count);
}
