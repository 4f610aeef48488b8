/* Which algorithm serves which query. */
#ifndef NP_ALGORITHMS_H
#define NP_ALGORITHMS_H

#include "input/problem.h"
#include "queries/any_query.h"

/* An algorithm's method for each query, or NULL. queries/queries.h says what they do. */
typedef struct np_methods {
    const char *name;
    bool sorts_within; /* its lists within a radius come sorted as asked */
    bool (*closest_pair)(np_problem *, nearpair_pair *); /* which it writes only on success */
    bool (*closest_pairs)(np_problem *, uint64_t k, nearpair_sort, nearpair_pairs *);
    bool (*farthest_pairs)(np_problem *, uint64_t k, nearpair_pairs *);
    bool (*within)(np_problem *, double radius, nearpair_sort, nearpair_pairs *);
    bool (*within_radii)(np_problem *, const double *radii, nearpair_sort, nearpair_pairs *);
    void *(*open_stream)(np_problem *, double radius);
    bool (*next_chunk)(void *stream, nearpair_pairs *);
    bool (*count)(np_problem *, const double *radii, size_t radius_count, uint64_t *counts);
    bool (*count_weighted)(np_problem *, const double *const weights[2], const double *radii,
                           size_t radius_count, double *sums);
    bool (*one_neighbor)(np_problem *, const nearpair_neighbors *);
    bool (*neighbors)(np_problem *, double max_distance, const nearpair_neighbors *);
    bool (*groups)(np_problem *, double radius, int64_t *labels);
    bool (*core_groups)(np_problem *, double radius, size_t min_points, const double *weights,
                        int64_t *labels, unsigned char *is_core);
    bool (*spanning_tree)(np_problem *, nearpair_pairs *);
    bool (*reachability_tree)(np_problem *, size_t min_points, nearpair_pairs *);
    bool (*thin)(np_problem *, double radius, int64_t *labels);
    bool (*match)(np_problem *, double radius, nearpair_pairs *);
    bool (*select)(np_problem *, const uint64_t ranks[2], double distances[2]);
} np_methods;

/* Whether the chosen algorithm has that method, and takes these points. If not, fails the call with
 * a message that names those that do. `query` is like "counting pairs". */
#define NP_CHECK_ALGORITHM(problem, method, query)                                                 \
    np_check_algorithm(problem, offsetof(np_methods, method), query)

bool np_check_algorithm(np_problem *problem, size_t method_offset, const char *query);

/* Those of the chosen algorithm, once it has been checked. */
const np_methods *np_chosen_methods(const np_problem *problem);

/* Answers a query by the chosen algorithm's method. There is at least one pair, but k may be over
 * their number. Lists come sorted as asked. */
bool np_run_method(np_problem *problem, np_query *query);

#endif
