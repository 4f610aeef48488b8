/* A set that changes, as a few indexes that do not: its tiers. Each has the points of a range of
 * ids, in order, and is several times as large as the next. A removed point is only marked, until
 * half of its tier is. The newest points wait in a last tier that has no index, and are scanned. */
#ifndef NP_PLAN_DYNAMIC_TIERS_H
#define NP_PLAN_DYNAMIC_TIERS_H

#include "plan/one_point.h"

enum { NP_MOST_TIERS = 20 };

/* One point of a tier. */
typedef struct np_member_place {
    int64_t id;
    uint32_t position, leaf; /* in its tree, if it has one */
} np_member_place;

typedef struct np_tier {
    nearpair_index *index; /* whose arena holds the rest */
    size_t count, live;
    int64_t first_id;
    np_member_place *members;
    uint64_t *removed; /* bits, by index */
    np_remaining remaining;
    size_t empty_leaves;
    /* The members whose ids, less the first and shifted so far, are b start at directory[b]. */
    uint32_t *directory;
    unsigned shift;
} np_tier;

/* The coordinates of the last tier. */
typedef struct np_newest {
    size_t capacity, stride;
    double *rows;    /* as they were given */
    double *columns; /* embedded, in blocks of `stride` points */
    double *box, *spare_row;
} np_newest;

struct nearpair_dynamic {
    nearpair_index *empty; /* has the space, and its arena holds this struct and the last tier */
    nearpair_type type;    /* which holds every coordinate so far */
    int64_t next_id;
    size_t live, tier_count;
    np_tier tiers[NP_MOST_TIERS];
    np_newest newest;

    /* See closest.c. */
    atomic_bool heap_lock;
    struct np_witness *heap;
    size_t heap_count, heap_capacity;
    atomic_size_t heap_bytes; /* for any thread to read */
    int64_t first_unseen;
};

static inline const np_tier *np_last_tier(const nearpair_dynamic *dynamic) {
    return &dynamic->tiers[dynamic->tier_count - 1];
}

static inline bool np_is_removed(const np_tier *tier, size_t member) {
    return tier->removed[member / 64] >> member % 64 & 1;
}

/* The tier whose range has an id. */
static inline const np_tier *np_tier_of(const nearpair_dynamic *dynamic, int64_t id) {
    const np_tier *tier = dynamic->tiers;
    while (tier < np_last_tier(dynamic) && id >= tier[1].first_id)
        tier++;
    return tier;
}

/* The first of its members whose id is at least this one, or its count. */
size_t np_member_from(const np_tier *tier, int64_t id);

/* The member that has this id, if it is live; else NP_NO_INDEX. */
size_t np_live_member(const np_tier *tier, int64_t id);

/* Writes a member's coordinates, as an index gives them back. */
void np_read_member(const nearpair_dynamic *dynamic, const np_tier *tier, size_t member,
                    double *row);

/* The live points from an id on, and then some that are given, with their ids. */
typedef struct np_gathered {
    nearpair_points points;
    np_member_place *members;
} np_gathered;

/* `added` and `added_ids` are optional. Without ids, the points get the next ones. */
bool np_gather_live(np_call *call, const nearpair_dynamic *dynamic, int64_t first_id,
                    const nearpair_points *added, const int64_t *added_ids, np_gathered *gathered);

/* Makes a tier of at least one point, in the call's arena, and frees the gathered coordinates. */
bool np_build_tier(np_problem *problem, np_gathered gathered, np_tier *tier);

#endif
