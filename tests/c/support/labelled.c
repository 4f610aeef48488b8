/* Labels a scene, and judges queries on it. */
#include "labelled.h"

#include <math.h>
#include <stdlib.h>

static size_t roll_set(dice *rng, label_order order, size_t set_count, size_t row, size_t rows,
                       size_t previous) {
    if (order == ASCENDING)
        return row * set_count / rows;
    if (order == IN_RUNS && !one_in(rng, 12))
        return previous;
    return order == ONE_LARGE && !one_in(rng, 8) ? set_count / 2 : roll_below(rng, set_count);
}

/* The pairs inside one set, or inside any if `name` is NULL. */
static outcome pairs_inside(const labelled_scene *test, const outcome *pairs, const int64_t *name) {
    outcome kept = {0};
    for (size_t row = 0; row < pairs->count; row++) {
        nearpair_pair pair = pairs->rows[row];
        if (test->by[0][pair.i] == test->by[1][pair.j] && (!name || test->by[0][pair.i] == *name))
            add_row(&kept, pair);
    }
    return kept;
}

static oracle oracle_inside(const labelled_scene *test, const oracle *from, const int64_t *name) {
    return (oracle){test->input, INFINITY, pairs_inside(test, &from->indexed, name),
                    pairs_inside(test, &from->ranked, name), test->by[0]};
}

labelled_scene make_labelled(dice *rng, scene *input, label_order order, size_t set_count) {
    const recipe plan = input->recipe;
    labelled_scene test = {.input = input, .set_count = set_count};
    bool far_apart = one_in(rng, 2);
    for (size_t set = 0; set < set_count; set++)
        test.names[set] = ((int64_t)set - MOST_SETS / 2) * (far_apart ? INT64_MAX / MOST_SETS : 1);
    if (far_apart && set_count > 1) {
        test.names[0] = INT64_MIN;
        test.names[set_count - 1] = INT64_MAX;
    }
    for (size_t side = 0; side <= plan.two_sets; side++) {
        size_t rows = test.input->views[side].count, set = 0;
        test.by[side] = test.by[1] = allocate(rows + 1, sizeof(int64_t));
        for (size_t row = 0; row < rows; row++) {
            set = roll_set(rng, order, set_count, row, rows, set);
            test.by[side][row] = test.names[set];
            test.sizes[set][side]++;
        }
    }
    test.all = make_oracle(test.input, INFINITY);
    test.same_set = oracle_inside(&test, &test.all, NULL);
    test.options = test.input->options;
    test.options.by = test.by[0];
    test.options.other_by = plan.two_sets ? test.by[1] : NULL;
    return test;
}

void free_labelled(labelled_scene *test) {
    if (test->by[1] != test->by[0])
        free(test->by[1]);
    free(test->by[0]);
    free_oracle(&test->all);
    free_oracle(&test->same_set);
    free_scene(test->input);
}

static bool is_too_small(const labelled_scene *test, const query *asked, size_t set) {
    bool two_sets = test->input->recipe.two_sets;
    const size_t *sizes = test->sizes[set];
    if (asked->kind == NEIGHBORS)
        return sizes[0] > 0 && asked->k + !two_sets > sizes[two_sets];
    return asked->kind == REACHABILITY_TREE && sizes[0] > 1 && asked->k > sizes[0];
}

outcome expected_by_label(const labelled_scene *test, const query *asked) {
    query_kind kind = asked->kind;
    if (kind == CLOSEST_PAIR || kind >= KTH_DISTANCE)
        return (outcome){.status = NEARPAIR_INVALID_ARGUMENT};
    for (size_t set = 0; set < test->set_count; set++)
        if (is_too_small(test, asked, set))
            return (outcome){.status = NEARPAIR_INVALID_POINTS};
    outcome due = {0};
    if (test->input->views[0].count == 0 && kind == NEIGHBORS)
        return due;
    if (is_unsorted(kind) || (kind >= COUNT && kind < SPANNING_TREE))
        return expected_outcome(&test->same_set, asked);
    for (size_t set = 0; set < test->set_count; set++) {
        oracle alone = oracle_inside(test, &test->same_set, &test->names[set]);
        outcome part = expected_outcome(&alone, asked);
        for (size_t row = 0; row < part.count; row++)
            add_row(&due, part.rows[row]);
        free_outcome(&part);
        free_oracle(&alone);
    }
    return due;
}

void judge_labelled(const labelled_scene *test, const query *asked, outcome actual,
                    const outcome *due, bool only_distances) {
    for (size_t row = 1; is_unsorted(asked->kind) && row < actual.count; row++)
        CHECK(test->by[0][actual.rows[row - 1].i] <= test->by[0][actual.rows[row].i],
              "the sets are out of order");
    make_comparable(&test->same_set, asked->kind, &actual);
    (only_distances ? check_same_distances : check_same)(&actual, due);
    free_outcome(&actual);
}

static void check_query(dice *rng, const labelled_scene *test, const query *asked) {
    const scene *input = test->input;
    nearpair_options options = test->options;
    outcome due = expected_by_label(test, asked);
    for (size_t way = 0; use_instruction_set(way); way++) {
        options.threads = 1 + roll_below(rng, 4);
        judge_labelled(test, asked, run_query(input, asked, &options), &due, false);
    }
    options.algorithm = (nearpair_algorithm)roll_below(rng, one_in(rng, 2) ? 2 : ALGORITHMS);
    if (options.algorithm != NEARPAIR_SIGNATURE && serves(options.algorithm, asked, input)) {
        scene indexed =
            with_indexes(input, (unsigned)roll_below(rng, 2 + 2u * input->recipe.two_sets));
        judge_labelled(test, asked, run_query(&indexed, asked, &options), &due,
                       options.algorithm > NEARPAIR_BRUTE && !is_unsorted(asked->kind));
        free_indexes(&indexed);
    }
    free_outcome(&due);
}

void check_labelled(dice *rng, const labelled_scene *test, query_kind kind) {
    query asked = roll_query(rng, &test->same_set, kind);
    size_t usual_size = test->input->recipe.count / test->set_count;
    if (!one_in(rng, 3)) /* one that most sets can serve */
        asked.k = (size_t)pow(2.0 + (double)usual_size, roll_fraction(rng));
    check_query(rng, test, &asked);
}
