/* A scene with labels, whose right answers are the oracle's less the pairs between two sets. */
#ifndef TESTS_LABELLED_H
#define TESTS_LABELLED_H

#include "oracle.h"

enum { MOST_SETS = 80 };

typedef struct {
    scene *input;
    oracle all, same_set;
    int64_t *by[2], names[MOST_SETS]; /* the names ascend */
    size_t set_count, sizes[MOST_SETS][2];
    nearpair_options options;
} labelled_scene;

typedef enum { ASCENDING, IN_RUNS, SHUFFLED, ONE_LARGE, ORDERS } label_order;

/* Takes over the scene. */
labelled_scene make_labelled(dice *rng, scene *input, label_order order, size_t set_count);
void free_labelled(labelled_scene *test);

outcome expected_by_label(const labelled_scene *test, const query *asked);

/* Compares an outcome with the one that is due, and frees it. */
void judge_labelled(const labelled_scene *test, const query *asked, outcome actual,
                    const outcome *due, bool only_distances);

/* A query with random arguments, in each instruction set, and then by some algorithm with indexes.
 */
void check_labelled(dice *rng, const labelled_scene *test, query_kind kind);

#endif
