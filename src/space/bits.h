/* The distances between rows of packed bits. */
#ifndef NP_SPACE_BITS_H
#define NP_SPACE_BITS_H

#include "space/geometry.h"

static inline bool np_is_jaccard(const np_space *space) {
    return space->geometry == &np_jaccard_geometry;
}

/* From how many bits differ, and how many the two rows have in all. */
static inline double np_bit_distance(bool is_jaccard, uint32_t differing, uint32_t ones) {
    return is_jaccard && differing > 0 ? differing / ((ones + differing) * 0.5) : differing;
}

#endif
