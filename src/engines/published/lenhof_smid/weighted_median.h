/* Lemma 1: the weighted median in linear time. */
#ifndef NP_PUBLISHED_LENHOF_SMID_WEIGHTED_MEDIAN_H
#define NP_PUBLISHED_LENHOF_SMID_WEIGHTED_MEDIAN_H

#include "base/call.h"

/* A difference, as bits that order as it does. */
typedef struct np_ls_weighted {
    uint64_t value, weight;
} np_ls_weighted;

/* The least value that, with those below it, has half the weight; and the whole weight. Overwrites
 * the items. */
np_ls_weighted np_ls_weighted_median(np_call *call, np_ls_weighted *items, size_t count);

#endif
