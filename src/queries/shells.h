/* Finds the shell that a key or a distance lies in, among ascending limits.
 *
 * A shell is the pairs within one limit but not the one before. The last shell is the rest. */
#ifndef NP_SHELLS_H
#define NP_SHELLS_H

#include "input/problem.h"
#include "space/keys.h"

static inline double np_limit_field(const np_limit *limit, size_t offset) {
    return *(const double *)((const char *)limit + offset);
}

/* The first limit from `low` on whose field at `offset` is at least `value`, or else `high`. */
static inline size_t np_first_at_least(const np_limit *limits, size_t low, size_t high,
                                       size_t offset, double value) {
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        bool after = np_limit_field(&limits[middle], offset) < value;
        low = after ? middle + 1 : low;
        high = after ? high : middle;
    }
    return low;
}

/* Narrows the search for a value's shell by its leading bits, most often to one shell. */
typedef struct np_shell_table {
    size_t offset;            /* of the limits' field that the values are compared with */
    uint64_t least, greatest; /* the bits of the values that the buckets span */
    unsigned shift;
    size_t *first_shells; /* for each bucket, and then the last shell */
} np_shell_table;

/* For `end` limits. It is for keys if they are exact, and else for distances. */
bool np_make_shell_table(np_problem *problem, const np_limit *limits, size_t end,
                         np_shell_table *table);

static inline size_t np_look_up_shell(const np_shell_table *table, const np_limit *limits,
                                      double value) {
    uint64_t bits = np_bits(fabs(value));
    bits = bits < table->least ? table->least : bits;
    bits = bits > table->greatest ? table->greatest : bits;
    const size_t *shells = table->first_shells + ((bits - table->least) >> table->shift);
    return np_first_at_least(limits, shells[0], shells[1], table->offset, value);
}

#endif
