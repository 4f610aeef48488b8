/* Kernel body: plain loops over columns of values. */
#include "space/normalize.h"

KERNEL void normalize(const np_space *space, double *rows, size_t count) {
    np_normalize_inline(space, rows, count);
}

/* Copies too, if `to` is given. The last vector overlaps the one before, to stay in bounds. */
INLINE void pass_over_column(const double *from, double *to, size_t count, double *low,
                             double *high) {
    if (count < LANES) {
        *low = *high = from[0];
        for (size_t at = 0; at < count; at++) {
            *low = np_min(*low, from[at]);
            *high = np_max(*high, from[at]);
            if (to)
                to[at] = from[at];
        }
        return;
    }
    vec last = v_load(from + count - LANES), least = last, greatest = last;
    for (size_t at = 0; at + LANES < count; at += LANES) {
        vec values = v_load(from + at);
        least = v_min(least, values);
        greatest = v_max(greatest, values);
        if (to)
            v_store(to + at, values);
    }
    if (to)
        v_store(to + count - LANES, last);
    *low = v_least(least);
    *high = v_greatest(greatest);
}

KERNEL void extent(const double *values, size_t count, double *low, double *high) {
    pass_over_column(values, NULL, count, low, high);
}

KERNEL void take_roots(double *values, size_t count) {
    for (size_t at = 0; at < count; at += LANES)
        v_store(values + at, v_sqrt(v_load(values + at)));
}

KERNEL size_t count_up_to(const double *values, size_t count, double limit) {
    size_t total = 0, at = 0;
    for (; at + LANES <= count; at += LANES)
        total += np_count_bits(v_at_most(v_load(values + at), v_all(limit)));
    return total +
           np_count_bits(v_at_most(v_load(values + at), v_all(limit)) & lanes_for(count - at));
}
