/* The vector loops, as a table of functions for each instruction set.
 *
 * Each table is body.h compiled against one header of operations, ops_NAME.h. Kernels work on
 * columns: `count` values of one coordinate, then the next. They may read a vector past the end. */
#ifndef NP_KERNELS_H
#define NP_KERNELS_H

#include "base/bit_sets.h"
#include "space/bounds.h"
#include "space/chart.h"

enum {
    NP_LEAF_SIZE = 64, /* so that a set of a leaf's points is one uint64_t */
    NP_MAX_LANES = 8,
    NP_LEAF_ROOM = NP_LEAF_SIZE + NP_MAX_LANES,
    NP_MAX_FLOAT_LANES = 2 * NP_MAX_LANES,
    NP_SKETCH_LANES = NP_MAX_FLOAT_LANES,
    NP_MAX_SLOTS = 64
};

/* ---- Sieving --------------------------------------------------------------------------------- */

/* Divides a chart into steps of at least its reach, and pairs those into cells. A point's partners
 * then lie in its surroundings: along each axis, its own cell and the nearer of the next two. Cells
 * are grouped into blocks, and the blocks of one bin share a table of bits. */
typedef struct np_mesh {
    np_chart chart;
    double origin[3], scale[3], shift; /* a value's step is (value - origin) * scale + shift */
    unsigned bin_bits; /* from 1 to 16: blocks are shared out among 2^bin_bits bins */
} np_mesh;

/* A point's code has a bit for each axis, set if the next cell is the one above, then NP_KEEP, then
 * its cell. It is kept in any case in the chart's margins and at a wall of its block. */
enum { NP_KEEP = 1 << 3, NP_CELL_SHIFT = 4 };

typedef struct np_coded_points {
    const uint32_t *codes;
    const uint16_t *offsets; /* each point's place in its tile */
    size_t count;
} np_coded_points;

/* A bit for each cell, wrapping round. To be read, it needs a copy of its first byte after its
 * last. */
typedef struct np_cell_table {
    uint8_t *bytes;
    uint32_t mask; /* one less than the bits, a power of two */
} np_cell_table;

/* ---- Building -------------------------------------------------------------------------------- */

/* Points on their way into leaves. */
typedef struct np_run {
    double *values;
    uint32_t *indices;
    size_t stride; /* from one column to the next */
} np_run;

typedef struct np_cut {
    size_t axis;
    double pivot; /* values less than this go to the front */
} np_cut;

/* A table of buckets over `side` cells along each of two or three axes. The first axis runs
 * fastest, and the outer cells reach to infinity. */
typedef struct np_grid {
    size_t dimension, side;
    double origin[3], scale[3]; /* a value's cell is (value - origin) * scale */
    uint16_t *buckets;
} np_grid;

enum { NP_FOUND_TINY = 1, NP_FOUND_NOT_FINITE = 2 };

/* ---- Searching ------------------------------------------------------------------------------- */

typedef struct np_leaf {
    const double *values; /* columns of `count` */
    const double *box;
    size_t count;
    /* NULL, or the points as floats, centred and scaled: `axes` columns and then one of half their
     * squared lengths, less a margin. Columns are padded to NP_SKETCH_LANES. See tree/sketch.c. */
    const float *sketch;
} np_leaf;

typedef struct np_leaf_pair {
    np_leaf a, b;
    bool same;
} np_leaf_pair;

static inline size_t np_sketch_stride(size_t count) {
    return np_divide_up(count, NP_SKETCH_LANES) * NP_SKETCH_LANES;
}

/* One thread's room for comparing two leaves, and what it found. The points of the first leaf are
 * the rows, and those of the second the columns. */
typedef struct np_scanner {
    const np_space *space;
    np_call *slow_call; /* set if one pair of leaves may take too long to go without a poll */
    np_wrapping wrapping;
    double limit;                      /* keys over this need only come out over it */
    double sketch_scale, sketch_floor; /* a key times the first, plus the second, in sketch units */
    double *packed[2];                 /* each `axes` columns of `packed_stride` */
    size_t packed_stride;
    uint64_t distances;

    size_t hit_count;
    double hit_keys[NP_LEAF_SIZE * NP_LEAF_SIZE + NP_MAX_LANES];
    uint32_t hit_places[NP_LEAF_SIZE * NP_LEAF_SIZE + NP_MAX_LANES];
} np_scanner;

static inline bool np_scan_stopped(const np_scanner *scanner) {
    return scanner->slow_call && !np_keep_going(scanner->slow_call);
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

/* The least keys so far for each row. A slot is a key with its low 32 bits replaced by a tag for
 * the point, so that keeping slots in order takes nothing but minima and maxima. */
typedef struct np_shortlists {
    size_t k;         /* each row has k + 1 slots: the extra one shows whether the k-th is tied */
    double key_floor; /* np_key_floor */
    double *limits;   /* for each row: no greater key can change its verdict */
    _Alignas(NP_CACHE_LINE) double slots[NP_MAX_SLOTS][NP_LEAF_ROOM];
} np_shortlists;

#define NP_SLOT_TAG UINT64_C(0xffffffff)
#define NP_EMPTY_SLOT DBL_MAX

enum {
    NP_HALO_SIZE = 1 << 10, /* more bits of tag would need a wider NP_HALO_MARGIN */
    NP_HALO_TAG = NP_HALO_SIZE - 1,
    NP_HALO_ROOM = NP_HALO_SIZE + NP_LEAF_SIZE + NP_MAX_FLOAT_LANES,
    NP_MAX_HALO_SLOTS = 25, /* for a larger k, a walk is as quick */
    NP_MAX_HALO_COLUMNS = 6 /* the sphere's */
};

#define NP_LEAST_HALO_KEY 0x1p-60f /* a tag on zero would make a subnormal number */
#define NP_HALO_MARGIN (1 + 0x1p-10f)

/* The points round a leaf, and its rows' shortlists among them. Here a slot is a float, whose low
 * bits are a tag: a place in the halo. */
typedef struct np_halo {
    size_t axes, columns, k, row_count, count;
    size_t failures, rest; /* in a row, and the leaves to pass over for that */
    bool starts_with_rows; /* as in one set */
    float key_floor;       /* a row's limit is its k-th key times the margin, plus this */
    float needed[6];       /* the box of all that is within the rows' limits */
    _Alignas(NP_CACHE_LINE) float rows[3][NP_LEAF_SIZE];
    float minus_limits[NP_LEAF_SIZE]; /* a sum of squares starts from these, to end as an excess */
    float slots[NP_MAX_HALO_SLOTS][NP_LEAF_SIZE];
    float rounded[3][NP_HALO_ROOM];
    uint32_t positions[NP_HALO_ROOM];
    double values[NP_MAX_HALO_COLUMNS][NP_HALO_ROOM];
} np_halo;

/* What a scan of two leaves is for. A leaf paired with itself compares each point with the later
 * ones, except under NP_OWN_LIMITS, where it compares each with all, itself included. */
typedef enum np_scan_mode {
    NP_COUNT,     /* counts the keys up to `high` */
    NP_WITHIN,    /* lists them as hits */
    NP_BAND,      /* counts the keys up to `low`, and lists the rest up to `high` */
    NP_OWN_LIMITS /* lists the keys of `rows`, each up to its own limit, which is at most `high` */
} np_scan_mode;

typedef struct np_scan_goal {
    np_scan_mode mode;
    double low, high;
    uint64_t rows;
    const double *limits;
} np_scan_goal;

/* The kernels for one norm, number of axes and wrapping. */
typedef struct np_searches {
    /* Sets each row's gap to a box, and returns the rows whose gap is within their limit. The least
     * gap of those goes in gaps[NP_LEAF_SIZE]. */
    uint64_t (*near_rows)(const np_scanner *, const np_leaf *, uint64_t rows, const double *box,
                          const double *limits, double *gaps);

    /* Returns the count, if the mode has one. */
    size_t (*scan)(np_scanner *, const np_leaf_pair *, const np_scan_goal *);

    /* Adds the columns to some rows' shortlists, tagged first_tag + column. No point is added to
     * its own. */
    void (*shortlist)(np_scanner *, const np_leaf_pair *, uint64_t rows, uint32_t first_tag,
                      np_shortlists *);
} np_searches;

typedef enum np_shape_name {
    NP_SHAPE_L2_2D,
    NP_SHAPE_L2_3D,
    NP_SHAPE_L2,
    NP_SHAPE_L1,
    NP_SHAPE_LINF,
    NP_SHAPE_L2_WRAPPED,
    NP_SHAPE_ANY,
    NP_SHAPE_COUNT
} np_shape_name;

typedef struct np_kernels {
    const char *name;

    np_normalizer *normalize;

    /* The codes and bins of packed points on the chart. Reads whole vectors of points. */
    void (*encode)(const np_mesh *, const double *rows, size_t count, uint32_t *codes,
                   uint16_t *bins);

    /* Marks the points' cells. */
    void (*occupy)(np_cell_table, const uint32_t *codes, size_t count);

    /* Sets kept[offset] for the points that may have a partner in the table. */
    void (*pick)(np_cell_table, size_t dimension, bool own_set, np_coded_points, uint8_t *kept);

    /* The buckets of packed points. Reads no further than they go. */
    void (*look_up)(const np_grid *grid, const double *rows, size_t count, uint16_t *buckets);

    /* Which NP_FOUND_ things are among the values. */
    unsigned (*survey)(const double *values, size_t count);

    /* The least and greatest of at least one value. */
    void (*extent)(const double *values, size_t count, double *low, double *high);

    /* From a sample of a run longer than a leaf: the mean of the axis that is most spread out.
     * False if the sample's points are all the same. */
    bool (*propose_cut)(np_run run, size_t count, size_t axes, np_cut *cut);

    /* Copies a run longer than a leaf, in two parts. Returns the length of the front one. */
    size_t (*partition)(np_run from, np_run to, size_t count, size_t columns, np_cut cut);

    /* Copies a run into a leaf and finds its box. Returns its lowest index. */
    uint32_t (*write_leaf)(np_run from, np_run leaf, size_t columns, size_t axes, double *box);

    void (*take_roots)(double *values, size_t count);
    size_t (*count_up_to)(const double *values, size_t count, double limit);

    /* Adds to a halo those of a leaf's points that are in a box. Its first is at `begin`. */
    void (*collect_halo)(np_halo *, const np_leaf *, uint32_t begin, const double *box);

    /* Rounds the points from `first` on: (value - origin) * scale. */
    void (*round_halo)(np_halo *, size_t first, const double *origin, double scale);

    /* Adds the points from `start` on to the shortlists, which begin afresh if that is 0. */
    void (*search_halo)(np_halo *, size_t start);

    /* Which of the 64 points from `first` are within a row's limit. */
    uint64_t (*near_in_halo)(const np_halo *, size_t row, size_t first);

    np_searches searches[NP_SHAPE_COUNT];
} np_kernels;

/* The best table that the CPU, the OS and NEARPAIR_SIMD allow. Fails the call if that variable
 * names no instruction set. */
const np_kernels *np_choose_kernels(np_call *call);

const np_searches *np_searches_for(const np_kernels *kernels, const np_space *space, bool wrapped);

#endif
