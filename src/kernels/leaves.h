/* The kernels that compare the points of two leaves, or of a leaf and a box. */
#ifndef NP_KERNELS_LEAVES_H
#define NP_KERNELS_LEAVES_H

#include "kernels/measure.h"

struct np_shortlists;

typedef struct np_leaf {
    const double *values; /* columns of `count` */
    const double *box;
    size_t count;
    /* NULL, or the points as floats, centred and scaled: `axes` columns and then one of half their
     * squared lengths, less a margin. Columns are padded to NP_MAX_FLOAT_LANES. See
     * engines/tree/walks/float_copies.c. */
    const float *floats;
} np_leaf;

typedef struct np_leaf_pair {
    np_leaf a, b;
    bool same;
} np_leaf_pair;

static inline size_t np_float_stride(size_t count) {
    return np_divide_up(count, NP_MAX_FLOAT_LANES) * NP_MAX_FLOAT_LANES;
}

/* One thread's room for comparing two leaves, and what it found. The points of the first leaf are
 * the rows, and those of the second the columns. */
typedef struct np_leaf_scratch {
    np_measuring measuring;
    np_call *slow_call; /* set if one pair of leaves may take too long to go without a poll */
    bool filters_by_ball, filters_by_bytes; /* see body/ball_filter.h and body/crowded.h */
    double float_scale,
        float_floor;   /* a key times the first, plus the second, in the floats' units */
    double *packed[2]; /* each `axes` columns of `packed_stride` */
    size_t packed_stride;
    uint64_t distances;

    size_t hit_count;
    double hit_keys[NP_LEAF_SIZE * NP_LEAF_SIZE + NP_MAX_LANES];
    uint32_t hit_places[NP_LEAF_SIZE * NP_LEAF_SIZE + NP_MAX_LANES];
} np_leaf_scratch;

static inline bool np_scan_stopped(const np_leaf_scratch *scratch) {
    return scratch->slow_call && !np_keep_going(scratch->slow_call);
}

static inline uint32_t np_hit_place(uint32_t row, uint32_t column) {
    return row << 8 | column;
}
static inline size_t np_hit_row(uint32_t place) {
    return place >> 8;
}
static inline size_t np_hit_column(uint32_t place) {
    return place & 255;
}

/* What a scan of two leaves is for. A leaf paired with itself compares each point with the later
 * ones, except under NP_OWN_LIMITS, where it compares each with all, itself included. */
typedef enum np_scan_mode {
    NP_COUNT,     /* counts the keys up to `high` */
    NP_WITHIN,    /* lists them as hits */
    NP_PLACES,    /* the same, where the hits' keys are not needed */
    NP_BAND,      /* counts the keys up to `low`, and lists the rest up to `high` */
    NP_OWN_LIMITS /* lists the keys of `rows`, each up to its own limit, which is at most `high` */
} np_scan_mode;

typedef struct np_scan_goal {
    np_scan_mode mode;
    double low, high;
    uint64_t rows;
    const double *limits;
} np_scan_goal;

/* The kernels for one np_shape. */
typedef struct np_leaf_kernels {
    /* Sets each row's gap to a box, and returns the rows whose gap is within their limit. The least
     * gap of those goes in gaps[NP_LEAF_SIZE]. */
    uint64_t (*near_rows)(const np_measuring *, const np_leaf *, uint64_t rows, const double *box,
                          const double *limits, double *gaps);

    /* Returns the count, if the mode has one. */
    size_t (*scan)(np_leaf_scratch *, const np_leaf_pair *, const np_scan_goal *);

    /* For two different leaves: the sum of their weights' products, over the keys up to `high`. */
    double (*weigh)(np_leaf_scratch *, const np_leaf_pair *, const double *a_weights,
                    const double *b_weights, double high);

    /* Adds the columns to some rows' shortlists, tagged first_tag + column. No point is added to
     * its own. */
    void (*shortlist)(np_leaf_scratch *, const np_leaf_pair *, uint64_t rows, uint32_t first_tag,
                      struct np_shortlists *);

    /* For a large k: puts some rows' slots in order, unless they stay guessed or too tied. */
    void (*sort_shortlists)(struct np_shortlists *, uint64_t rows);
} np_leaf_kernels;

#endif
