/* Random forests, whose clusters are checked against HDBSCAN's definition. */
#ifndef TESTS_HIERARCHY_H
#define TESTS_HIERARCHY_H

#include <nearpair.h>

#include "dice.h"

enum { MOST_FOREST_POINTS = 60 };

/* Weights are 0, infinity and powers of two, so that stabilities are exact, and often tie. */
typedef struct {
    size_t point_count, edge_count;
    int64_t i[MOST_FOREST_POINTS], j[MOST_FOREST_POINTS];
    double weight[MOST_FOREST_POINTS];
    nearpair_cluster_rules rules;
} forest;

nearpair_status extract_from(forest *given, const nearpair_options *options, int64_t *labels,
                             double *probabilities, nearpair_error *error);

/* Also refuses each allocation in turn. */
void check_random_forest(dice *rng);

#endif
