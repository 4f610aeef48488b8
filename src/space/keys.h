/* Keys: the cheap stand-ins for distances that the tree and the kernels compare.
 *
 * A key is a length in `key_norm`, squared if that is L2. When keys are exact, a pair's distance is
 * its key or the root of it. Otherwise (general p, the sphere, squares that may underflow) a key
 * only brackets the distance, and pairs near a limit are decided by np_distance_between. */
#ifndef NP_SPACE_KEYS_H
#define NP_SPACE_KEYS_H

#include "space/space.h"

/* Differences of coordinates between these magnitudes have squares that are safe to add. */
#define NP_LEAST_ORDINARY 0x1p-390
#define NP_MOST_ORDINARY 0x1p480

typedef enum np_scale {
    NP_ORDINARY,    /* every coordinate is zero or between the two */
    NP_FEW_EXTREME, /* a few pairs may be too close or too far for squares */
    NP_EXTREME      /* many may be */
} np_scale;

void np_choose_keys(np_space *space, np_scale scale);

/* Whether all of its shifts are. */
bool np_is_ordinary(const struct np_cell *cell);

/* A distance, as keys. */
typedef struct np_limit {
    double distance;
    double inside;  /* a key <= this has at most that distance */
    double outside; /* a key > this has a greater one */
} np_limit;

/* A negative distance gives a limit that every key is outside. */
np_limit np_limit_at(const np_space *space, double distance);

/* For a geometry: the limit of a distance whose keys have a root within `error` of this one. */
np_limit np_squared_limit(double distance, double root, double error);

/* np_limit_at, but quicker: `inside` and `outside` may be a few roundings apart even if keys are
 * exact. */
static inline np_limit np_quick_limit_at(const np_space *space, double distance) {
    if (!space->keys_are_exact || space->key_norm != NP_L2)
        return np_limit_at(space, distance);
    double square = distance * distance;
    return (np_limit){distance, square * (1 - 0x1p-50), square * (1 + 0x1p-50)};
}

/* The greatest distance that is less than this one, or -1. */
static inline double np_just_below(double distance) {
    return distance > 0 ? np_from_bits(np_bits(distance) - 1) : -1;
}

/* The limit that holds just the distances less than this one. */
static inline np_limit np_limit_below(const np_space *space, double distance) {
    return np_limit_at(space, np_just_below(distance));
}

/* How far keys may misrank pairs: by a share, which on the ellipsoid grows with the key, and by a
 * floor. */
typedef struct np_key_margin {
    double growth, floor;
} np_key_margin;

np_key_margin np_key_margin_of(const np_space *space);

#define NP_LEAST_KEY_FACTOR (1 + 1e-7)

static inline double np_key_factor(np_key_margin margin, double key) {
    key = np_min(key, 4); /* no globe has a greater one */
    return NP_LEAST_KEY_FACTOR + margin.growth * (key + key * key);
}

/* A pair whose key is over this is farther than one with `key`. */
static inline double np_last_rival(np_key_margin margin, double key) {
    return key * np_key_factor(margin, key) + margin.floor;
}

#endif
