/* Obtains the oracle's list of pairs, and checks it against the oracle's own distances. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "metric.h"
#include "oracle.h"

static measurement measure_pair(const scene *input, size_t i, size_t j) {
    size_t dimension = input->recipe.dimension;
    return measure(input, input->values[0] + i * dimension, input->values[1] + j * dimension);
}

static void check_listed(const oracle *judge) {
    const scene *input = judge->input;
    for (size_t row = 0; row < judge->indexed.count; row++) {
        const nearpair_pair *pair = &judge->indexed.rows[row];
        size_t i = (size_t)pair->i, j = (size_t)pair->j;
        CHECK(i < input->views[0].count && j < input->views[1].count &&
                  (input->recipe.two_sets || i < j) && (row == 0 || by_index(pair - 1, pair) < 0),
              "(%zu, %zu) is out of range, out of order or repeated", i, j);
        measurement due = measure_pair(input, i, j);
        CHECK(pair->distance <= judge->reach &&
                  (pair->distance == due.distance ||
                   fabs(pair->distance - due.distance) <= due.tolerance),
              "(%zu, %zu) is at %.17g, not %.17g within %g", i, j, pair->distance, due.distance,
              due.tolerance);
    }
}

enum { PIVOTS = 6 };

/* By the triangle inequality, points within reach of each other have bearings as close. */
typedef struct {
    double to_pivot[PIVOTS];
    size_t set, index;
} bearing;

static int by_first_pivot(const void *left, const void *right) {
    const bearing *a = left, *b = right;
    return (a->to_pivot[0] > b->to_pivot[0]) - (a->to_pivot[0] < b->to_pivot[0]);
}

static void check_candidate(const oracle *judge, const bearing *a, const bearing *b) {
    if (judge->input->recipe.two_sets && a->set == b->set)
        return;
    bool a_first = a->set == b->set ? a->index < b->index : a->set == 0;
    size_t i = (a_first ? a : b)->index, j = (a_first ? b : a)->index;
    measurement due = measure_pair(judge->input, i, j);
    nearpair_pair key = {(int64_t)i, (int64_t)j, 0};
    CHECK(due.distance + due.tolerance > judge->reach ||
              bsearch(&key, judge->indexed.rows, judge->indexed.count, sizeof key, by_index),
          "(%zu, %zu) at %.17g is missing", i, j, due.distance);
}

static void check_none_missing(const oracle *judge) {
    const scene *input = judge->input;
    size_t count = input->recipe.count, total = count + input->recipe.other_count;
    size_t dimension = input->recipe.dimension;
    bearing *bearings = allocate(total, sizeof *bearings);
    double slack = 0;
    for (size_t point = 0; point < total; point++) {
        bearings[point].set = point >= count;
        bearings[point].index = point >= count ? point - count : point;
        for (size_t pivot = 0; pivot < PIVOTS; pivot++) {
            measurement way = measure(input, input->values[0] + point * dimension,
                                      input->values[0] + pivot * (total / 7) * dimension);
            bearings[point].to_pivot[pivot] = way.distance;
            slack = fmax(slack, 2 * way.tolerance + 1e-13 * way.distance);
        }
    }
    qsort(bearings, total, sizeof *bearings, by_first_pivot);
    double window = judge->reach + slack;
    for (const bearing *a = bearings, *end = bearings + total; a < end; a++)
        for (const bearing *b = a + 1; b < end && b->to_pivot[0] - a->to_pivot[0] <= window; b++) {
            size_t pivot = 1;
            while (pivot < PIVOTS && fabs(a->to_pivot[pivot] - b->to_pivot[pivot]) <= window)
                pivot++;
            if (pivot == PIVOTS)
                check_candidate(judge, a, b);
        }
    free(bearings);
}

/* Drops the pairs of one colour, and makes the distances gaps. */
static void apply_condition(const scene *input, outcome *pairs) {
    const nearpair_options *options = &input->options;
    bool two_sets = input->recipe.two_sets;
    const int64_t *other_colors = two_sets ? options->other_different : options->different;
    const double *other_radii = two_sets ? options->other_radii : options->radii;
    size_t kept = 0;
    for (size_t row = 0; row < pairs->count; row++) {
        nearpair_pair pair = pairs->rows[row];
        pair.distance -=
            (options->radii ? options->radii[pair.i] : 0) + (other_radii ? other_radii[pair.j] : 0);
        if (!options->different || options->different[pair.i] != other_colors[pair.j])
            pairs->rows[kept++] = pair;
    }
    pairs->count = kept;
}

oracle make_oracle(const scene *input, double reach) {
    CHECK(isinf(reach) || !input->recipe.condition, "a condition needs every pair");
    nearpair_options options = without_condition(input->options);
    options.algorithm = isinf(reach) ? NEARPAIR_BRUTE : NEARPAIR_AUTO;
    oracle judge = {.input = input, .reach = reach};
    judge.indexed = run_query(input, &(query){.kind = WITHIN_BY_INDEX, .radius = reach}, &options);
    CHECK(!judge.indexed.status, "%s", judge.indexed.error.message);
    check_listed(&judge);
    if (isinf(reach))
        CHECK(judge.indexed.count == pair_count(input), "only %zu pairs", judge.indexed.count);
    else
        check_none_missing(&judge);
    apply_condition(input, &judge.indexed);

    for (size_t row = 0; row < judge.indexed.count; row++)
        add_row(&judge.ranked, judge.indexed.rows[row]);
    sort_rows(&judge.ranked, by_distance);
    return judge;
}

void free_oracle(oracle *judge) {
    free_outcome(&judge->indexed);
    free_outcome(&judge->ranked);
}
