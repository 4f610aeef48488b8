/* Every query behind one function, with every kind of result as a list of rows. */
#ifndef TESTS_QUERY_H
#define TESTS_QUERY_H

#include "scene.h"

typedef enum {
    CLOSEST_PAIR,
    CLOSEST_PAIRS,
    CLOSEST_UNSORTED,
    FARTHEST_PAIRS,
    WITHIN,
    STREAM,
    CURSOR,
    WITHIN_BY_DISTANCE,
    WITHIN_BY_INDEX,
    WITHIN_RADII,
    COUNT,
    COUNT_WEIGHTED,
    PARTNER_COUNTS,
    NEIGHBORS,
    NEIGHBORS_WITHIN,
    GROUPS,
    CORE_GROUPS,
    THIN,
    SPANNING_TREE,
    REACHABILITY_TREE,
    MATCH,
    KTH_DISTANCE,
    QUANTILE,
    SAMPLE,
    QUERY_KINDS
} query_kind;

enum { MOST_RADII = 40 };

typedef struct {
    query_kind kind;
    uint64_t k;    /* or the rank, or min_points */
    double radius; /* for the counts and WITHIN_RADII, the first of them */
    double more_radii[MOST_RADII];
    size_t more_count;
    double q;
} query;

/* For WITHIN_RADII, the points take the radii in turn. */
static inline double radius_of(const query *asked, size_t point) {
    size_t turn = point % (1 + asked->more_count);
    return turn ? asked->more_radii[turn - 1] : asked->radius;
}

/* A sample has k points, or all if there are fewer, and q says where it starts. */
static inline size_t size_of_sample(const query *asked, size_t count) {
    return asked->k < count ? (size_t)asked->k : count;
}

static inline size_t start_of_sample(const query *asked, size_t count) {
    return (size_t)(asked->q * (double)count);
}

/* For COUNT_WEIGHTED, k decides whether a set has weights. They are small and whole, so that every
 * sum is exact. */
static inline bool has_weights(const query *asked, size_t set) {
    return asked->k % 5 != 3 + set;
}
static inline double weight_of(const query *asked, size_t set, size_t point) {
    return has_weights(asked, set) ? (double)((point * 2654435761u + set + asked->k) % 23) - 7 : 1;
}

/* For CORE_GROUPS, q decides: there are weights from 1/2 on, and negative ones from 3/4. They are
 * quarters, so that every sum is exact. */
static inline bool has_core_weights(const query *asked) {
    return asked->kind == CORE_GROUPS && asked->q >= 0.5;
}
static inline double core_weight_of(const query *asked, size_t point) {
    double quarters = (double)((point * 2654435761u + asked->k) % 11);
    return !has_core_weights(asked) ? 1 : asked->q < 0.75 ? quarters / 4 : quarters / 2 - 1.5;
}

/* Pairs are themselves; otherwise a row is (point, neighbour, distance), (point, label or count,
 * 0), (turn, point, 0), (point, label, whether it is a core point), (radius number, count, 0),
 * (radius number, 0, weighted sum) or (0, 0, the one distance). */
typedef struct {
    nearpair_status status;
    nearpair_error error;
    nearpair_pair *rows;
    size_t count, capacity;
} outcome;

/* Also checks what holds for every call: a message exactly on failure, and then an empty result. */
outcome run_query(const scene *input, const query *asked, const nearpair_options *options);

/* WITHIN_RADII or NEIGHBORS_WITHIN, by a call for each point of the first set. The second must be
 * an index. */
outcome run_point_by_point(const scene *input, const query *asked);

void add_row(outcome *list, nearpair_pair row);
void free_outcome(outcome *list);

/* Each checks the status, the number of rows, and then every bit or only the distances. */
void check_same(const outcome *actual, const outcome *expected);
void check_same_distances(const outcome *actual, const outcome *expected);

void sort_rows(outcome *list, int (*order)(const void *, const void *));
int by_distance(const void *left, const void *right);
int by_index(const void *left, const void *right);

static inline bool is_unsorted(query_kind kind) {
    return (kind >= WITHIN && kind <= CURSOR) || kind == WITHIN_RADII;
}

static inline bool is_tree(query_kind kind) {
    return kind == SPANNING_TREE || kind == REACHABILITY_TREE;
}

static inline bool takes_condition(query_kind kind, unsigned condition) {
    if (condition & BALLS &&
        (kind == WITHIN_RADII || kind == NEIGHBORS || kind == NEIGHBORS_WITHIN))
        return false;
    return !condition || (kind != FARTHEST_PAIRS &&
                          kind <= (condition & COLORS ? NEIGHBORS_WITHIN : CORE_GROUPS));
}

static inline bool applies(query_kind kind, const scene *input) {
    bool needs_one_set =
        (kind >= GROUPS && kind <= REACHABILITY_TREE && kind != THIN) || kind == SAMPLE;
    return takes_condition(kind, input->recipe.condition) &&
           (input->recipe.two_sets ? !needs_one_set : kind != WITHIN_RADII && kind != MATCH);
}

/* Whether the header says that an algorithm answers this query on this scene. */
bool serves(nearpair_algorithm algorithm, const query *asked, const scene *input);

enum { ALGORITHMS = NEARPAIR_DIVIDE_AND_CONQUER + 1 };

/* Sets NEARPAIR_SIMD to the n-th instruction set that this machine has. False past the last. */
bool use_instruction_set(size_t number);

/* Sets NEARPAIR_PATHS, as src/base/paths.h describes it. A library without assertions ignores it.
 */
void use_paths(const char *switches);

/* Forces some fast paths and switches others off, or with a seed of 0, neither. */
void use_random_paths(size_t seed);

#endif
