/* The state of the kernel that keeps the least keys of a leaf's points. */
#ifndef NP_KERNELS_SHORTLIST_H
#define NP_KERNELS_SHORTLIST_H

#include "kernels/lanes.h"

enum { NP_MAX_SLOTS = 64 };

/* The least keys so far for each row. A slot is a key with its low 32 bits replaced by a tag for
 * the point, so that keeping slots in order takes nothing but minima and maxima. */
typedef struct np_shortlists {
    size_t k;         /* each row has k + 1 slots: the extra one shows whether the k-th is tied */
    double key_floor; /* np_key_floor */
    double greatest_limit; /* no key over this is wanted */
    double *limits;        /* for each row: no greater key can change its verdict */
    _Alignas(NP_CACHE_LINE) double slots[NP_MAX_SLOTS][NP_LEAF_ROOM];
} np_shortlists;

#define NP_SLOT_TAG UINT64_C(0xffffffff)
#define NP_EMPTY_SLOT DBL_MAX

#endif
