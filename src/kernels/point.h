/* The kernels that take one point through a tree.
 *
 * They use the tree's branches. A branch stands for several levels of nodes: it has up to
 * NP_FAN_OUT children, whose boxes lie in columns, so that a few vectors test them all. They are in
 * order of their lowest indices: of those equally near, the one that would win a tie comes first.
 */
#ifndef NP_KERNELS_POINT_H
#define NP_KERNELS_POINT_H

#include "kernels/measure.h"

enum { NP_FAN_OUT = 16, NP_MAX_BRANCH_DEPTH = 92 };

/* A leaf, by its first position and its points; or a branch, by its first entry and its children.
 */
typedef struct np_child {
    uint32_t first;
    uint16_t count, is_leaf;
} np_child;

/* Each child of each branch is an entry, of this many doubles. A branch's entries are stored
 * together: its np_childs, and then for each axis a column of their boxes' lows and one of their
 * highs. */
static inline size_t np_entry_size(size_t axes) {
    return 1 + 2 * axes;
}

/* A branch that the descent has entered. */
typedef struct np_level {
    _Alignas(NP_CACHE_LINE) double gaps[NP_FAN_OUT];
    uint32_t first, pending; /* its first entry, and the set of its children not yet taken */
} np_level;

/* A child at which a descent has stopped. */
typedef struct np_stop {
    np_child child;
    size_t entry;
    double gap;
} np_stop;

/* Goes depth first, and takes the nearest child first. */
typedef struct np_descent {
    const double *branches, *point;
    /* A branch at least this far away may hold only ties, so the caller decides whether to enter.
     */
    double tie_gap;

    np_stop stop;
    size_t depth;
    np_measuring measuring;
    np_level levels[NP_MAX_BRANCH_DEPTH];
} np_descent;

/* A whole search for the one nearest point, where keys are exact squares and nothing wraps. */
typedef struct np_lone_search {
    const double *branches, *values, *point;
    const uint32_t *indices;
    const uint8_t *sketch; /* optional: see body/sketch.h */
    const np_space *space;
    size_t top_count;
    double distance; /* the greatest that is wanted, and then the nearest's, or infinity */
    uint32_t index;  /* the nearest's, or NP_NO_INDEX */
    bool is_large;   /* so that its leaves are seldom in the cache */
    bool is_done;    /* false if the kernel gave up */
} np_lone_search;

/* The kernels for one np_shape. */
typedef struct np_point_kernels {
    /* Goes on, into the branch where it stopped or else past it, to the next child within the limit
     * that is a leaf or is at least the tie_gap away. False if there is none. */
    bool (*descend)(np_descent *, bool enter);

    /* Sets the keys from a point to a leaf's, and returns those within the limit. The least key
     * goes in keys[NP_LEAF_SIZE]. */
    uint64_t (*scan)(const np_measuring *, const double *point, const double *values, size_t count,
                     double *keys);

    /* Which of 64 keys are at most a limit. */
    uint64_t (*keys_up_to)(const double *keys, double limit);

    /* Lists the places of `count` keys, the least first. Keys within 2^-14 of each other may be in
     * the wrong order. */
    void (*order_keys)(const double *keys, size_t count, uint8_t *order);

    /* False, with nothing found, if it meets many ties or many leaves. */
    bool (*find_nearest)(np_lone_search *);

    /* The same for several searches of one tree, in 2-D or 3-D. Returns the distances that it took.
     */
    uint64_t (*find_each_nearest)(np_lone_search *, size_t count);

    /* In 3-D: writes a byte for each of a leaf's values. */
    void (*sketch_leaf)(const double *values, size_t count, const double *box, uint8_t *bytes);
} np_point_kernels;

#endif
