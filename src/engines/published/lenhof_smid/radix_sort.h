/* A radix sort of points by short integer keys. It is called for runs of every size, in each round,
 * and moves half the bytes that base/sort.h would. */
#ifndef NP_PUBLISHED_LENHOF_SMID_RADIX_SORT_H
#define NP_PUBLISHED_LENHOF_SMID_RADIX_SORT_H

#include "base/call.h"

/* A word is a key above a point's number. */
enum { NP_LS_KEY_BITS = 32 };

/* At least 1. */
static inline unsigned np_ls_bits_for(uint64_t value) {
    return 64 - (unsigned)__builtin_clzll(value | 1);
}

/* Sorts words whose keys have this many bits. Returns whichever of the two arrays holds the result.
 * Stops early if the call does. */
uint64_t *np_ls_radix_sort(np_call *call, uint64_t *words, uint64_t *spare, size_t count,
                           unsigned key_bits);

#endif
