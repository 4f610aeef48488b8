/* Finds the shell that a key or a distance lies in by its leading bits, which most often leave only
 * one. */
#ifndef NP_COLLECT_SHELL_TABLE_H
#define NP_COLLECT_SHELL_TABLE_H

#include "collect/shells.h"

typedef struct np_shell_table {
    const double *bounds;     /* the greatest value in each shell but the last */
    uint64_t least, greatest; /* the bits of the values that the buckets span */
    unsigned shift;
    uint32_t *first_shells; /* for each bucket, and then the last shell */
} np_shell_table;

bool np_make_shell_table(np_call *call, const double *bounds, size_t count, np_shell_table *table);

static inline size_t np_look_up_shell(const np_shell_table *table, double value) {
    uint64_t bits = np_bits(value > 0 ? value : 0);
    bits = bits < table->least ? table->least : bits;
    bits = bits > table->greatest ? table->greatest : bits;
    const uint32_t *shells = table->first_shells + ((bits - table->least) >> table->shift);
    if (shells[1] - shells[0] <= 1) /* with no branch to mispredict */
        return shells[0] + ((shells[0] < shells[1]) & (table->bounds[shells[0]] < value));
    return np_first_at_least(table->bounds, shells[0], shells[1], value);
}

#endif
