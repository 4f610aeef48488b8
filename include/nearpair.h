/* nearpair: exact closest pairs, neighbours and spanning trees. This header is the whole C
 * interface and its reference. It is valid C99 and C++.
 *
 * Every query has the same shape:
 *
 *     status = nearpair_QUERY(points, other, arguments..., options, result, error);
 *
 *   points   The point set, or a view of an index. It is borrowed for the call and never modified.
 *   other    NULL for the pairs within `points`, which have i < j. Otherwise a second set of the
 *            same dimension: i indexes `points` and j indexes `other`.
 *   options  NULL for the defaults.
 *   result   Written on success. After a failure a result struct is empty and safe to free, and
 *            the contents of a caller's array are unspecified.
 *   error    NULL, or where to write the cause of a failure.
 *
 * A pair has one distance, with the same bits in every query, instruction set and thread count.
 * Pairs are ranked by (distance, i, j) and neighbours by (distance, index). A radius is inclusive.
 * Duplicates are pairs at distance 0. Indices count from 0.
 *
 * Calls are re-entrant, and no thread outlives the call that started it. The library never prints,
 * exits or installs a signal handler. A call needs up to 128 KiB of the calling thread's stack. */
#ifndef NEARPAIR_H
#define NEARPAIR_H

#include <stddef.h>
#include <stdint.h>

/* The build and the Python package read the version from this line. */
#define NEARPAIR_VERSION "0.3.0"

/* On Windows the DLL lists its exports apart, so one declaration serves both kinds of library. */
#if defined(__GNUC__) && !defined(_WIN32)
#define NEARPAIR_API __attribute__((visibility("default")))
#else
#define NEARPAIR_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Status ---------------------------------------------------------------------------------- */

typedef enum nearpair_status {
    NEARPAIR_OK = 0,
    NEARPAIR_INVALID_ARGUMENT = 1, /* wrong whatever the points: a negative radius, p < 1, k = 0 */
    NEARPAIR_INVALID_POINTS = 2, /* a NaN, a latitude past 90, too few points, a wrong dimension */
    NEARPAIR_UNSUPPORTED = 3,    /* the chosen algorithm does not serve this query */
    NEARPAIR_OVER_BUDGET = 4,    /* the work or its result would pass the memory budget */
    NEARPAIR_OUT_OF_MEMORY = 5,  /* the allocator refused */
    NEARPAIR_CANCELLED = 6       /* the progress callback asked to stop */
} nearpair_status;

typedef struct nearpair_error {
    int64_t row;       /* the first point at fault, or -1 when no single point is */
    int in_other;      /* nonzero when that point belongs to `other` */
    char message[500]; /* one sentence that names the cause; empty after success */
} nearpair_error;

/* A few static words for a status. */
NEARPAIR_API const char *nearpair_status_text(nearpair_status status);

/* The version of the library in use, such as "0.3.0". */
NEARPAIR_API const char *nearpair_version(void);

/* The instruction set that a query would use now: "avx512", "avx2", "neon" or "portable". The
 * environment variable NEARPAIR_SIMD caps it. */
NEARPAIR_API const char *nearpair_simd(void);

/* The threads that a large query uses by default: NEARPAIR_THREADS if it is set, else the CPUs
 * that the affinity mask and the quota of the cgroup, or on Windows of the job, allow. */
NEARPAIR_API size_t nearpair_default_threads(void);

/* The default memory budget in bytes: 80% of the least of the machine's memory, the cgroup's
 * limits (memory.high included), and the limits on the address space and the data segment. On
 * Windows, the limits are the job's. */
NEARPAIR_API size_t nearpair_default_memory_budget(void);

/* ---- Points ---------------------------------------------------------------------------------- */

#define NEARPAIR_MAX_POINTS 4294967294u /* in each set */
#define NEARPAIR_MAX_DIMENSION 1048576u

typedef enum nearpair_type {
    NEARPAIR_DOUBLE = 0,
    NEARPAIR_FLOAT = 1,
    NEARPAIR_INDEX = 2,    /* only in what nearpair_index_points returns */
    NEARPAIR_HALF = 3,     /* IEEE 754 binary16 */
    NEARPAIR_BFLOAT16 = 4, /* the upper half of a float */
    NEARPAIR_INT8 = 5,
    NEARPAIR_UINT8 = 6
} nearpair_type;

/* Coordinate a of point i lies at byte i * point_stride + a * axis_stride from `data`. Strides may
 * be negative, and the data need not be aligned. Every type gives the result of the same values as
 * doubles. With the last three fields zero, this is a C array double[count][dimension]. */
typedef struct nearpair_points {
    const void *data;
    size_t count;
    size_t dimension;
    ptrdiff_t point_stride; /* 0: dimension times the size of the type */
    ptrdiff_t axis_stride;  /* 0: the size of the type */
    nearpair_type type;
} nearpair_points;

/* ---- Options --------------------------------------------------------------------------------- */

typedef enum nearpair_metric {
    NEARPAIR_EUCLIDEAN = 0,
    NEARPAIR_MANHATTAN = 1,
    NEARPAIR_CHEBYSHEV = 2,
    NEARPAIR_MINKOWSKI = 3, /* Lp, with the option `p` */
    NEARPAIR_EARTH = 4, /* (latitude, longitude) in degrees; metres along the geodesic on WGS 84 */
    NEARPAIR_SKY = 5,   /* (right ascension, declination) in degrees; degrees */
    /* 1 - cos, from 0 to 2: half the squared distance between rows scaled to length 1, in double.
     * A row of zeros is NEARPAIR_INVALID_POINTS. */
    NEARPAIR_COSINE = 6,
    /* As NEARPAIR_EARTH, but on a sphere of NEARPAIR_EARTH_RADIUS, which is up to 0.56% off. */
    NEARPAIR_GREAT_CIRCLE = 7,
    /* These two compare packed bits. Each coordinate is a byte, from 0 to 255, so n hashes of 64
     * bits are {hashes, n, 8, .type = NEARPAIR_UINT8}. Only that type is read in place. */
    NEARPAIR_HAMMING = 8, /* how many bits differ */
    NEARPAIR_JACCARD = 9 /* that over how many either has: 1 - Tanimoto, and 0 for two empty rows */
} nearpair_metric;

#define NEARPAIR_EARTH_RADIUS 6371008.8 /* metres */

/* The published methods serve one set in open Lp space. They give the same distances as the
 * default, but may pick other pairs among ties. */
typedef enum nearpair_algorithm {
    NEARPAIR_AUTO = 0,           /* every query */
    NEARPAIR_BRUTE = 1,          /* every query, by comparing all pairs */
    NEARPAIR_SWEEP = 2,          /* the closest pair, in 2 or more dimensions */
    NEARPAIR_SWEEP_ADJACENT = 3, /* the closest pair, in 2-D */
    NEARPAIR_BENTLEY_SHAMOS = 4, /* the closest pair, pairs within a radius, 1 nearest neighbour */
    NEARPAIR_LENHOF_SMID = 5,    /* the k closest pairs */
    NEARPAIR_SIGNATURE = 6,      /* the closest pair, Euclidean, 2-D and 3-D. MAY BE WRONG */
    NEARPAIR_DIVIDE_AND_CONQUER = 7 /* the closest pair, pairs within a radius */
} nearpair_algorithm;

/* The name of an algorithm, such as "lenhof-smid", or NULL for a value past the last. */
NEARPAIR_API const char *nearpair_algorithm_name(nearpair_algorithm algorithm);

/* Runs on the calling thread, when a query starts and then about every 20 ms. `phase` is a static
 * word such as "build" or "search", and `fraction`, from 0 to 1, is how much of that phase is done.
 * Return nonzero to cancel the query. If it forks, the child must not return from it. */
typedef int (*nearpair_progress_fn)(void *context, const char *phase, double fraction);

/* Both functions may run on any of a query's threads, but one query never runs two at once.
 * `allocate` returns NULL on failure. `context` must outlive every result allocated with it. */
typedef struct nearpair_allocator {
    void *(*allocate)(void *context, size_t bytes);
    void (*release)(void *context, void *memory, size_t bytes);
    void *context;
} nearpair_allocator;

/* An allocator for calls that are repeated, which any number of threads may share. From the second
 * like call on, it keeps large blocks for the next, so that the system need not clear fresh ones.
 * It keeps at most 1 GiB or a sixteenth of the default budget. The system may take the pages back
 * when it runs short, and an allocation that fails frees them all and tries again. */
NEARPAIR_API const nearpair_allocator *nearpair_recycler(void);

/* Frees what that allocator keeps, unless another thread is inside it. Returns the bytes freed. */
NEARPAIR_API size_t nearpair_release_memory(void);

#define NEARPAIR_MAX_PHASES 8

typedef struct nearpair_phase {
    const char *name; /* static */
    double seconds;
} nearpair_phase;

/* What a query did, which it writes even if it fails. Start with all zeros. */
typedef struct nearpair_stats {
    size_t size;
    uint64_t distances;   /* distances computed between points */
    uint64_t table_steps; /* the sweeps: y-table steps; the recursions: points projected on a cut */
    uint64_t rounds;      /* lenhof-smid: rounds of its search; a changing set: lone searches */
    uint64_t sigma;       /* lenhof-smid: pairs that share a cube of the delta-covering */
    double delta;         /* lenhof-smid: the side of those cubes */
    size_t peak_bytes;    /* the most memory held at once, the result included */
    size_t phase_count;
    nearpair_phase phases[NEARPAIR_MAX_PHASES];
    /* How the answer was found, as a static word: the algorithm's name, or for NEARPAIR_AUTO one of
     * "tree", "sieve", "scan", "points", "grid", "dense", "projection", "tiny" and "sets". Later
     * versions may add others. NULL if none was chosen. */
    const char *path;
    /* Nodes, or pairs of nodes, that the tree's walks stopped at. For comparing inputs, not
     * versions. */
    uint64_t nodes;
} nearpair_stats;

/* Zero means the default in every field. `size`, here and in the other structs, is 0 or the
 * struct's size, as NEARPAIR_OPTIONS_INIT sets it. The second catches a header of another version.
 */
typedef struct nearpair_options {
    size_t size;
    nearpair_metric metric;
    nearpair_algorithm algorithm;
    double p; /* for NEARPAIR_MINKOWSKI: at least 1, or INFINITY */

    /* A periodic space: distances are to the nearest image, and points may lie anywhere. Give
     * either `box`, with one length for all axes or one for each (0 leaves an axis open), or
     * `cell`, a 2x2 or 3x3 matrix with the lattice vectors as rows (Euclidean only; a row of zeros
     * is an open direction). */
    const double *box;
    size_t box_count; /* 1 or the dimension */
    const double *cell;

    size_t threads;       /* at most this many; if one cannot start, the others do its work */
    size_t memory_budget; /* bytes of working memory and result together */
    nearpair_progress_fn progress;
    void *progress_context;
    const nearpair_allocator *allocator;
    nearpair_stats *stats;

    /* Many sets in one call: `by` has a label for each of `points`, and `other_by` one for each of
     * `other`, in any order. Points with one label form a set, which is solved as if it were alone,
     * and indices stay rows of the whole input. Ranked and sorted lists follow one another in
     * ascending order of label, and counts are totals. nearpair_closest_pair, the queries by rank
     * and nearpair_index_create refuse labels. */
    const int64_t *by, *other_by;
    /* The matrices in `cell`: 0 or 1 for one cell, or else one for each label that occurs in either
     * list, in ascending order. */
    size_t cell_count;

    /* A label for each of `points`, and for each of `other`: only pairs whose labels differ count.
     * The closest pairs, the pairs within a radius, the counts and the neighbours take them. */
    const int64_t *different, *other_different;
    /* A radius for each of `points`, and for each of `other`, which makes them balls; NULL for one
     * set leaves it points. A pair's distance is then its gap, d - (r_i + r_j), which is negative
     * where they overlap. The closest pairs, the pairs within one radius, the counts and the groups
     * take them. NEARPAIR_INVALID_POINTS for one that is negative, NaN or over 1e300. */
    const double *radii, *other_radii;
} nearpair_options;

/* clang-format off */
#define NEARPAIR_OPTIONS_INIT \
    {sizeof(nearpair_options), NEARPAIR_EUCLIDEAN, NEARPAIR_AUTO, 0, NULL, 0, NULL, 0, 0, \
     NULL, NULL, NULL, NULL, NULL, NULL, 0, NULL, NULL, NULL, NULL}
/* clang-format on */

/* ---- Results --------------------------------------------------------------------------------- */

typedef struct nearpair_pair {
    int64_t i, j;
    double distance;
} nearpair_pair;

/* Three arrays of `count` entries, which may be NULL when it is 0. */
typedef struct nearpair_pairs {
    size_t count;
    int64_t *i, *j;
    double *distance;
} nearpair_pairs;

/* Two arrays of `count` rows of `k` entries, each row nearest first. */
typedef struct nearpair_neighbors {
    size_t count, k;
    double *distance;
    int64_t *index;
} nearpair_neighbors;

/* Each releases a result through the allocator that made it, and empties the struct. NULL and an
 * empty struct are fine. */
NEARPAIR_API void nearpair_pairs_free(nearpair_pairs *pairs);
NEARPAIR_API void nearpair_neighbors_free(nearpair_neighbors *neighbors);

/* ---- Closest and farthest pairs -------------------------------------------------------------- */

/* The closest pair. NEARPAIR_INVALID_POINTS when there is no pair. */
NEARPAIR_API nearpair_status nearpair_closest_pair(const nearpair_points *points,
                                                   const nearpair_points *other,
                                                   const nearpair_options *options,
                                                   nearpair_pair *result, nearpair_error *error);

typedef enum nearpair_sort {
    NEARPAIR_UNSORTED = 0,    /* quickest */
    NEARPAIR_BY_DISTANCE = 1, /* by (distance, i, j) */
    NEARPAIR_BY_INDEX = 2     /* by (i, j) */
} nearpair_sort;

/* The k closest pairs in order, or all pairs if there are fewer. */
NEARPAIR_API nearpair_status nearpair_closest_pairs(const nearpair_points *points,
                                                    const nearpair_points *other, uint64_t k,
                                                    const nearpair_options *options,
                                                    nearpair_pairs *result, nearpair_error *error);

/* The same pairs in another order. Unsorted, their order may differ from run to run. */
NEARPAIR_API nearpair_status nearpair_closest_pairs_with_sort(
    const nearpair_points *points, const nearpair_points *other, uint64_t k, nearpair_sort sort,
    const nearpair_options *options, nearpair_pairs *result, nearpair_error *error);

/* The k farthest pairs by (-distance, i, j), or all pairs if there are fewer. */
NEARPAIR_API nearpair_status nearpair_farthest_pairs(const nearpair_points *points,
                                                     const nearpair_points *other, uint64_t k,
                                                     const nearpair_options *options,
                                                     nearpair_pairs *result, nearpair_error *error);

/* ---- Pairs within a radius ------------------------------------------------------------------- */

/* Every pair at distance <= radius. Unsorted, their order does not depend on the thread count.
 * NEARPAIR_OVER_BUDGET, soon, when the list would not fit. */
NEARPAIR_API nearpair_status nearpair_pairs_within(const nearpair_points *points,
                                                   const nearpair_points *other, double radius,
                                                   nearpair_sort sort,
                                                   const nearpair_options *options,
                                                   nearpair_pairs *result, nearpair_error *error);

/* The same with a radius for each of `points`, which needs `other`. */
NEARPAIR_API nearpair_status nearpair_pairs_within_radii(const nearpair_points *points,
                                                         const nearpair_points *other,
                                                         const double *radii, nearpair_sort sort,
                                                         const nearpair_options *options,
                                                         nearpair_pairs *result,
                                                         nearpair_error *error);

/* Receives some pairs, never none, on the calling thread. The arrays are valid until it returns.
 * Return nonzero to stop: the query then ends with NEARPAIR_OK. */
typedef int (*nearpair_pairs_fn)(void *context, const nearpair_pairs *chunk);

/* The unsorted pairs within a radius, a chunk at a time, in O(n) memory however many there are.
 * Served by NEARPAIR_AUTO and NEARPAIR_BRUTE. */
NEARPAIR_API nearpair_status nearpair_stream_pairs_within(const nearpair_points *points,
                                                          const nearpair_points *other,
                                                          double radius,
                                                          const nearpair_options *options,
                                                          nearpair_pairs_fn consume, void *context,
                                                          nearpair_error *error);

/* The same stream for a caller who pulls. A cursor holds its own copy of the points and the box,
 * and no threads between calls. An index, and the options' progress context and stats, must last
 * until it is closed, which is when the stats are written. Use a cursor on one thread at a time. */
typedef struct nearpair_cursor nearpair_cursor;

NEARPAIR_API nearpair_status nearpair_cursor_open_within(
    const nearpair_points *points, const nearpair_points *other, double radius,
    const nearpair_options *options, nearpair_cursor **cursor, nearpair_error *error);

/* The next chunk, which the caller frees with nearpair_pairs_free. An empty one marks the end.
 * After a failure the cursor can only be closed. */
NEARPAIR_API nearpair_status nearpair_cursor_next(nearpair_cursor *cursor, nearpair_pairs *chunk,
                                                  nearpair_error *error);

/* NULL is fine. */
NEARPAIR_API void nearpair_cursor_close(nearpair_cursor *cursor);

/* Sets counts[r] to the number of pairs at distance <= radii[r]. The radii may be in any order. */
NEARPAIR_API nearpair_status nearpair_count_pairs(const nearpair_points *points,
                                                  const nearpair_points *other, const double *radii,
                                                  size_t radius_count,
                                                  const nearpair_options *options, uint64_t *counts,
                                                  nearpair_error *error);

/* Sets sums[r] to the sum of w_i * w_j over those pairs. `weights` has one for each of `points`,
 * and `other_weights` one for each of `other`; NULL makes a set's weights all 1. They may be zero
 * or negative. NEARPAIR_INVALID_POINTS if one is not finite, or if a sum overflows.
 *
 * Which pairs count is exact, but the sums are rounded, as sums of doubles in some order are: the
 * error is relative to the sum of |w_i * w_j| over the pairs that count, and with whole weights
 * there is none while that is below 2^53. The bits are the same in every run and on any number of
 * threads. The last of them may change with the instruction set, the algorithm, the other radii,
 * or an index in place of its points. */
NEARPAIR_API nearpair_status nearpair_count_weighted_pairs(
    const nearpair_points *points, const nearpair_points *other, const double *weights,
    const double *other_weights, const double *radii, size_t radius_count,
    const nearpair_options *options, double *sums, nearpair_error *error);

/* Sets counts[i], for each of `points`, to its number of partners at distance <= radius: in
 * `other`, or else in its own set, leaving out itself but not its duplicates. */
NEARPAIR_API nearpair_status nearpair_neighbor_counts(const nearpair_points *points,
                                                      const nearpair_points *other, double radius,
                                                      const nearpair_options *options,
                                                      int64_t *counts, nearpair_error *error);

/* ---- All images in a periodic space ---------------------------------------------------------- */

/* `count` pairs, each with a row of `dimension` entries in `shift` and in `vector`:
 * vector = other[j] + shift * cell - points[i], for the points as they were given. */
typedef struct nearpair_contacts {
    size_t count, dimension;
    int64_t *i, *j;
    double *distance;
    int64_t *shift;
    double *vector;
} nearpair_contacts;

/* As nearpair_pairs_free. */
NEARPAIR_API void nearpair_contacts_free(nearpair_contacts *contacts);

/* Every image at distance <= radius, however small the options' box or cell, in 1 to 3 dimensions.
 * A point's own images count. In one set each contact comes once, with i < j, or with i = j and the
 * first nonzero shift positive; if `full` is nonzero it comes in both directions. The list ascends
 * in i. NEARPAIR_OVER_BUDGET, before it is built, when it would not fit. The metric must be an Lp,
 * and neither set a periodic index. */
NEARPAIR_API nearpair_status nearpair_periodic_pairs(const nearpair_points *points,
                                                     const nearpair_points *other, double radius,
                                                     int full, const nearpair_options *options,
                                                     nearpair_contacts *result,
                                                     nearpair_error *error);

/* The least distance between two images of one point, in the options' box or any of their cells:
 * INFINITY in open space, and NaN if they are not valid. A radius of half of this or more can reach
 * a second image, which only nearpair_periodic_pairs lists. */
NEARPAIR_API double nearpair_shortest_period(const nearpair_options *options, size_t dimension);

/* ---- Neighbours, groups and spanning trees --------------------------------------------------- */

/* For each of `points`, its k nearest in `other`, or else in its own set, leaving out itself but
 * not its duplicates. NEARPAIR_INVALID_POINTS when there are fewer than k to choose from. */
NEARPAIR_API nearpair_status nearpair_nearest_neighbors(const nearpair_points *points,
                                                        const nearpair_points *other, size_t k,
                                                        const nearpair_options *options,
                                                        nearpair_neighbors *result,
                                                        nearpair_error *error);

/* The same, but only those at distance <= max_distance, which may be INFINITY. Places left over
 * hold index -1 and distance INFINITY, so there need not be k to choose from. */
NEARPAIR_API nearpair_status nearpair_nearest_neighbors_within(
    const nearpair_points *points, const nearpair_points *other, size_t k, double max_distance,
    const nearpair_options *options, nearpair_neighbors *result, nearpair_error *error);

/* The connected components of "within radius". Sets labels[i], for every point, to the lowest index
 * in its group. */
NEARPAIR_API nearpair_status nearpair_groups(const nearpair_points *points, double radius,
                                             const nearpair_options *options, int64_t *labels,
                                             nearpair_error *error);

/* DBSCAN. A core point has `min_points` within the radius, itself included; with `weights`, one for
 * each point, their exact sum, rounded once, must reach that. Core points within the radius of each
 * other form a group, whose label is its lowest core index. Any other point takes the lowest label
 * among the core points within its radius, or else -1. `weights` may be NULL, and so may `is_core`,
 * which gets 1 or 0 for each point. */
NEARPAIR_API nearpair_status
nearpair_groups_with_min_points(const nearpair_points *points, double radius, size_t min_points,
                                const double *weights, const nearpair_options *options,
                                int64_t *labels, unsigned char *is_core, nearpair_error *error);

/* The edges, in order, of the one spanning tree that is minimal under (distance, i, j). */
NEARPAIR_API nearpair_status nearpair_minimum_spanning_tree(const nearpair_points *points,
                                                            const nearpair_options *options,
                                                            nearpair_pairs *result,
                                                            nearpair_error *error);

/* HDBSCAN's tree. An edge weighs the most of its length and of both ends' distances to their
 * min_points-th nearest point, counting itself. Edges rank by (weight, length, i, j), and
 * `distance` holds the weight. NEARPAIR_INVALID_POINTS when there is an edge, but fewer points than
 * that. */
NEARPAIR_API nearpair_status nearpair_minimum_spanning_tree_with_min_points(
    const nearpair_points *points, size_t min_points, const nearpair_options *options,
    nearpair_pairs *result, nearpair_error *error);

/* ---- Clusters from a spanning tree ----------------------------------------------------------- */

typedef enum nearpair_cluster_method {
    NEARPAIR_EXCESS_OF_MASS = 0, /* the clusters with the greatest total stability */
    NEARPAIR_LEAF_CLUSTERS = 1   /* the clusters that never split */
} nearpair_cluster_method;

/* Zero means the default in every field. */
typedef struct nearpair_cluster_rules {
    size_t size;
    size_t min_cluster_size; /* at least 2; the default is 5 */
    size_t max_cluster_size; /* a larger one gives way to its parts, under excess of mass */
    double epsilon;          /* a cluster that splits off below this weight stays with its parent */
    nearpair_cluster_method method;
    int allow_single_cluster; /* nonzero: a whole tree's densest points may be its one cluster */
} nearpair_cluster_rules;

/* HDBSCAN's clusters, from the edges of a spanning tree of `point_count` points, lightest first, as
 * nearpair_minimum_spanning_tree_with_min_points gives them. Equal weights join in the order given.
 * Each tree of a forest is solved as if it were alone, and only its own edges need be in order.
 *
 * Sets labels[i] to the lowest index in i's cluster, or to -1 for noise, and probabilities[i] to
 * the strength of its membership, from 0 to 1. `rules` and `probabilities` may be NULL. Of the
 * options, only those for memory, progress and stats apply. NEARPAIR_INVALID_ARGUMENT for an edge
 * that is out of range or order, closes a cycle, or has a weight that is negative or NaN. */
NEARPAIR_API nearpair_status nearpair_extract_clusters(
    const nearpair_pairs *edges, size_t point_count, const nearpair_cluster_rules *rules,
    const nearpair_options *options, int64_t *labels, double *probabilities, nearpair_error *error);

/* ---- Thinning, sampling and matching --------------------------------------------------------- */

/* Takes the points in order, and keeps each unless a kept one is within the radius. Sets labels[i]
 * to i if it is kept, and else to the lowest kept index within the radius. */
NEARPAIR_API nearpair_status nearpair_thin(const nearpair_points *points, double radius,
                                           const nearpair_options *options, int64_t *labels,
                                           nearpair_error *error);

/* The same, after dropping the points that have one of `other` within the radius. Their label is
 * -1. */
NEARPAIR_API nearpair_status nearpair_thin_against(const nearpair_points *points,
                                                   const nearpair_points *other, double radius,
                                                   const nearpair_options *options, int64_t *labels,
                                                   nearpair_error *error);

/* Farthest-point sampling. Writes `count` indices: `start`, and then each time the unchosen point
 * that is farthest from its nearest chosen one, the lowest of those that tie.
 * NEARPAIR_INVALID_POINTS when there are fewer points than that. It refuses labels. */
NEARPAIR_API nearpair_status nearpair_sample(const nearpair_points *points, size_t count,
                                             size_t start, const nearpair_options *options,
                                             int64_t *indices, nearpair_error *error);

/* One-to-one matching, which needs `other`. Takes the pairs within the radius by (distance, i, j),
 * and keeps each unless either point is in a kept one. The result is in that order. */
NEARPAIR_API nearpair_status nearpair_match(const nearpair_points *points,
                                            const nearpair_points *other, double radius,
                                            const nearpair_options *options, nearpair_pairs *result,
                                            nearpair_error *error);

/* ---- One distance by its rank ---------------------------------------------------------------- */

/* The rank-th smallest distance, in O(n) memory. Rank 1 is the closest pair's.
 * NEARPAIR_INVALID_POINTS when there are fewer pairs than that. */
NEARPAIR_API nearpair_status nearpair_kth_distance(const nearpair_points *points,
                                                   const nearpair_points *other, uint64_t rank,
                                                   const nearpair_options *options, double *result,
                                                   nearpair_error *error);

/* The q-quantile of all distances, 0 <= q <= 1, interpolated linearly as NumPy does by default. */
NEARPAIR_API nearpair_status nearpair_distance_quantile(const nearpair_points *points,
                                                        const nearpair_points *other, double q,
                                                        const nearpair_options *options,
                                                        double *result, nearpair_error *error);

/* ---- An index -------------------------------------------------------------------------------- */

/* A tree to keep, or in high dimension the points in a form that is quick to compare, for many
 * queries against the same points. It holds its own copy of them and of the box, never changes, and
 * serves any number of threads at once. */
typedef struct nearpair_index nearpair_index;

/* The options' metric and box become the index's, and their allocator provides its memory. Sets
 * *index to NULL on failure. */
NEARPAIR_API nearpair_status nearpair_index_create(const nearpair_points *points,
                                                   const nearpair_options *options,
                                                   nearpair_index **index, nearpair_error *error);

/* NULL is fine. No query or cursor may still be using the index. */
NEARPAIR_API void nearpair_index_free(nearpair_index *index);

/* A view that every query accepts as `points` or `other`. It has the index's count and dimension.
 *
 * Options that leave the metric or the box at zero then use the index's. If its metric is an Lp,
 * they may name another (for Euclidean, NEARPAIR_MINKOWSKI with p = 2); any other difference is an
 * error. */
NEARPAIR_API nearpair_points nearpair_index_points(const nearpair_index *index);

/* The memory that an index holds. */
NEARPAIR_API size_t nearpair_index_bytes(const nearpair_index *index);

/* Writes the points, in their first order, as double[count][dimension]. In a periodic space, or
 * with far-flung longitudes, they may be other images of the same places. */
NEARPAIR_API void nearpair_index_copy_points(const nearpair_index *index, double *points);

/* These two answer for one point, in the index's space and with the instruction set of its
 * creation. They take no lock, and use some 72 KiB of stack. They allocate nothing up to 2,048
 * dimensions; past that they may call malloc, and return NEARPAIR_OUT_OF_MEMORY if it fails. They
 * return NEARPAIR_INVALID_POINTS for a point that is not finite, has a latitude past 90 or has no
 * cosine, and NEARPAIR_INVALID_ARGUMENT for a null pointer, k = 0, or a distance that is negative
 * or NaN.
 *
 * The first writes k entries of each array, as a row of nearpair_nearest_neighbors_within. Pass
 * INFINITY for no limit. */
NEARPAIR_API nearpair_status nearpair_index_nearest(const nearpair_index *index,
                                                    const double *point, size_t k,
                                                    double max_distance, int64_t *found,
                                                    double *distance);

/* Sets *count to the number of points at distance <= radius, and writes the first `capacity` of
 * them, unsorted. The arrays may be NULL if that is 0. */
NEARPAIR_API nearpair_status nearpair_index_within(const nearpair_index *index, const double *point,
                                                   double radius, size_t capacity, int64_t *found,
                                                   double *distance, size_t *count);

/* ---- A set that changes ---------------------------------------------------------------------- */

/* An index that takes insertions and removals. Each point has an id: they count up, and none is
 * used twice. Answers are those of an index of the live points in that order, with ids for indices.
 *
 * Any number of threads may query it at once, but a change needs it to itself. A change that fails
 * or is cancelled leaves the set as it was. After its creation, options need name no metric or box,
 * and may name no other, nor an algorithm, labels or radii. */
typedef struct nearpair_dynamic nearpair_dynamic;

/* The points, of which there may be none, get the ids from 0 on. The options' metric and box become
 * the set's, and their allocator provides its memory. Sets *dynamic to NULL on failure. */
NEARPAIR_API nearpair_status nearpair_dynamic_create(const nearpair_points *points,
                                                     const nearpair_options *options,
                                                     nearpair_dynamic **dynamic,
                                                     nearpair_error *error);

/* The same for a set that was stored: `ids` ascend from 0 or more, and are below `next_id`. */
NEARPAIR_API nearpair_status nearpair_dynamic_restore(const nearpair_points *points,
                                                      const int64_t *ids, int64_t next_id,
                                                      const nearpair_options *options,
                                                      nearpair_dynamic **dynamic,
                                                      nearpair_error *error);

/* NULL is fine. */
NEARPAIR_API void nearpair_dynamic_free(nearpair_dynamic *dynamic);

/* The live points, the id that the next point will get, and the memory that the set holds. */
NEARPAIR_API size_t nearpair_dynamic_count(const nearpair_dynamic *dynamic);
NEARPAIR_API int64_t nearpair_dynamic_next_id(const nearpair_dynamic *dynamic);
NEARPAIR_API size_t nearpair_dynamic_bytes(const nearpair_dynamic *dynamic);

/* Writes the live ids, ascending, and their points as nearpair_index_copy_points does. Either array
 * may be NULL. */
NEARPAIR_API void nearpair_dynamic_copy(const nearpair_dynamic *dynamic, int64_t *ids,
                                        double *points);

/* The points get consecutive ids, from *first_id on. That pointer may be NULL. */
NEARPAIR_API nearpair_status nearpair_dynamic_add(nearpair_dynamic *dynamic,
                                                  const nearpair_points *points,
                                                  const nearpair_options *options,
                                                  int64_t *first_id, nearpair_error *error);

/* NEARPAIR_INVALID_ARGUMENT for an id that is unknown, removed or listed twice. The error's row is
 * its place in `ids`. */
NEARPAIR_API nearpair_status nearpair_dynamic_remove(nearpair_dynamic *dynamic, const int64_t *ids,
                                                     size_t count, const nearpair_options *options,
                                                     nearpair_error *error);

/* As nearpair_index_nearest and nearpair_index_within, for one point. */
NEARPAIR_API nearpair_status nearpair_dynamic_nearest(const nearpair_dynamic *dynamic,
                                                      const double *point, size_t k,
                                                      double max_distance, int64_t *found,
                                                      double *distance);
NEARPAIR_API nearpair_status nearpair_dynamic_within(const nearpair_dynamic *dynamic,
                                                     const double *point, double radius,
                                                     size_t capacity, int64_t *found,
                                                     double *distance, size_t *count);

/* As nearpair_nearest_neighbors_within, nearpair_pairs_within and its _radii, with the set as
 * `other`. These are also the quicker way for one point in many dimensions. */
NEARPAIR_API nearpair_status nearpair_dynamic_neighbors(
    const nearpair_dynamic *dynamic, const nearpair_points *points, size_t k, double max_distance,
    const nearpair_options *options, nearpair_neighbors *result, nearpair_error *error);
NEARPAIR_API nearpair_status nearpair_dynamic_pairs_within(const nearpair_dynamic *dynamic,
                                                           const nearpair_points *points,
                                                           double radius, nearpair_sort sort,
                                                           const nearpair_options *options,
                                                           nearpair_pairs *result,
                                                           nearpair_error *error);
NEARPAIR_API nearpair_status nearpair_dynamic_pairs_within_radii(
    const nearpair_dynamic *dynamic, const nearpair_points *points, const double *radii,
    nearpair_sort sort, const nearpair_options *options, nearpair_pairs *result,
    nearpair_error *error);

/* The closest pair of live points. The first call finds each point's nearest neighbour, and later
 * ones search only for what has changed. It counts as a query, though two threads take turns in it.
 * NEARPAIR_INVALID_POINTS when there is no pair. */
NEARPAIR_API nearpair_status nearpair_dynamic_closest_pair(nearpair_dynamic *dynamic,
                                                           const nearpair_options *options,
                                                           nearpair_pair *result,
                                                           nearpair_error *error);

#ifdef __cplusplus
}
#endif

#endif
