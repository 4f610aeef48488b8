/* Like the lemma's proof, this weighs the parts of the sequence and goes on in the one that holds
 * the answer. But it cuts the range of values into 256 parts, not the sequence into two, which is
 * quicker. */
#include "engines/published/lenhof_smid/weighted_median.h"

#include "base/polling.h"

np_ls_weighted np_ls_weighted_median(np_call *call, np_ls_weighted *items, size_t count) {
    enum { PART_BITS = 8 };
    uint64_t total = 0, least = UINT64_MAX, most = 0;
    for (NP_EACH(at, count, call)) {
        total += items[at].weight;
        least = items[at].value < least ? items[at].value : least;
        most = items[at].value > most ? items[at].value : most;
    }
    uint64_t wanted = total - total / 2;
    while (least < most && np_ok(call)) {
        int range_bits = 64 - __builtin_clzll(most - least);
        int shift = range_bits > PART_BITS ? range_bits - PART_BITS : 0;
        uint64_t weights[1 << PART_BITS] = {0}, part = 0, origin = least;
        for (NP_EACH(at, count, call))
            weights[(items[at].value - origin) >> shift] += items[at].weight;
        if (!np_ok(call))
            break;
        while (weights[part] < wanted)
            wanted -= weights[part++];

        size_t kept = 0;
        least = UINT64_MAX;
        most = 0;
        for (NP_EACH(at, count, call)) {
            np_ls_weighted item = items[at];
            if ((item.value - origin) >> shift != part)
                continue;
            items[kept++] = item;
            least = item.value < least ? item.value : least;
            most = item.value > most ? item.value : most;
        }
        count = kept;
    }
    return (np_ls_weighted){most, total};
}
