/* Steps 1 to 4 of section 4.1's covering: the number of each point's delta-slab, on every axis. */
#ifndef NP_PUBLISHED_LENHOF_SMID_SLABS_H
#define NP_PUBLISHED_LENHOF_SMID_SLABS_H

#include "engines/published/lenhof_smid/lenhof_smid.h"

/* The slab numbers of 32 places in a sorted array. Step 5 looks them up in no order, and in this
 * form those of millions of points stay in the cache. */
typedef struct np_ls_tally {
    uint32_t before; /* the number of the place before these */
    uint32_t begins; /* a bit for each place that is the first of a new slab */
} np_ls_tally;

enum { NP_LS_TALLY_PLACES = 32 };

typedef struct np_ls_slabs {
    const np_ls_arrays *arrays;
    double width, scale;
    np_ls_tally *tallies;
    size_t tallies_per_axis;
    uint32_t
        *marks; /* for each block: the last marked place in it, and from step 2 on, before it */
} np_ls_slabs;

bool np_ls_slabs_open(const np_ls_arrays *arrays, np_ls_slabs *slabs);

/* The four steps, in order. cover_parallel.c says what each does. */
bool np_ls_mark_gaps(np_ls_slabs *slabs, double delta);
void np_ls_find_marks_to_the_left(np_ls_slabs *slabs);
bool np_ls_lay_slabs(np_ls_slabs *slabs);
void np_ls_rank_slabs(np_ls_slabs *slabs);

/* Without a -march flag, the compiler's own would be a function call. */
static inline uint32_t np_ls_count_bits(uint32_t bits) {
    bits -= bits >> 1 & 0x55555555;
    bits = (bits & 0x33333333) + (bits >> 2 & 0x33333333);
    return ((bits + (bits >> 4)) & 0x0f0f0f0f) * 0x01010101 >> 24;
}

/* Slabs count from 0. */
static inline uint32_t np_ls_slab_at(const np_ls_slabs *slabs, size_t axis, size_t place) {
    np_ls_tally tally = slabs->tallies[axis * slabs->tallies_per_axis + place / NP_LS_TALLY_PLACES];
    return tally.before + np_ls_count_bits(tally.begins << (31 - place % NP_LS_TALLY_PLACES));
}

#endif
