/* The state of the kernels that keep the least keys of a leaf's points. */
#ifndef NP_KERNELS_SHORTLIST_H
#define NP_KERNELS_SHORTLIST_H

#include "kernels/lanes.h"
#include "space/keys.h"

enum {
    NP_MAX_SLOTS = 2048,
    NP_MAX_ORDERED_SLOTS = 24 /* past this, it is quicker to sort once than to keep order */
};

/* The least keys so far for each row. A slot is a key with its low 32 bits replaced by a tag for
 * the point, so that ordering slots takes nothing but minima and maxima. A row ends with k + 1
 * slots in order: the extra one shows whether the k-th is tied.
 *
 * For a small k they are always in order. For a large one, a row collects all the keys within its
 * limit, and is trimmed whenever it has too many. */
typedef struct np_shortlists {
    size_t k, stride;
    np_key_margin margin;
    double greatest_limit; /* no key over this is wanted */
    double *limits;        /* for each row: no greater key can change its verdict */
    double *slots;         /* `stride` for each row, and then for NP_MAX_LANES more */
    const int64_t *row_colors, *column_colors; /* optional, of the two leaves: they must differ */
    uint64_t unstarted;                        /* the rows whose slots hold nothing yet */

    /* For a large k. */
    uint64_t guessed;  /* the rows whose limits may yet prove too low */
    uint64_t too_tied; /* the rows that trimming could not shorten, and that have stopped */
    uint32_t sizes[NP_LEAF_SIZE];
} np_shortlists;

#define NP_SLOT_TAG UINT64_C(0xffffffff)
#define NP_EMPTY_SLOT DBL_MAX

static inline bool np_keeps_order(size_t k) {
    return k < NP_MAX_ORDERED_SLOTS;
}

/* The size at which a row is trimmed. */
static inline size_t np_too_many_slots(size_t k) {
    return k + k / 2 + 16;
}

/* An odd number of cache lines, so that the rows fall in different sets of the cache. */
static inline size_t np_shortlist_stride(size_t k) {
    size_t room = np_keeps_order(k) ? k + 1 : np_too_many_slots(k) + NP_LEAF_ROOM;
    return (np_divide_up(room, NP_MAX_LANES) | 1) * NP_MAX_LANES;
}

static inline double *np_slots_of(const np_shortlists *lists, size_t row) {
    return lists->slots + row * lists->stride;
}

/* A point whose key is over this is farther than the one in the slot. */
static inline double np_limit_of_slot(const np_shortlists *lists, double slot) {
    return np_last_rival(lists->margin, np_from_bits(np_bits(slot) | NP_SLOT_TAG));
}

#endif
