/* The set's points are rows of one scene, some of them many times over, so one oracle has every
 * distance. */
#include "support/changes.h"

#include "support/check.h"
#include "support/ledger.h"
#include "support/oracle.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_IDS = 1 << 15, LARGEST_CHANGE = 3000 };

typedef struct {
    dice *rng;
    scene *pool;
    oracle judge;
    ledger books;
    nearpair_options options; /* of the step */
    size_t reports_left;
    nearpair_dynamic *set;
    size_t live_count, next_id;
    int64_t live[MOST_IDS]; /* ascending */
    size_t rows[MOST_IDS];  /* by id */
} trial;

static size_t roll_count(dice *rng, size_t most) {
    return one_in(rng, 2) && most > 0 ? 1 : (size_t)pow((double)most + 2, roll_fraction(rng)) - 1;
}

static int count_down(void *context, const char *phase, double fraction) {
    (void)phase, (void)fraction;
    return --*(size_t *)context == 0;
}

static void begin_step(trial *test) {
    dice *rng = test->rng;
    test->options = (nearpair_options){.threads = 1 + roll_below(rng, 3)};
    test->books.refuse_at = one_in(rng, 8) ? test->books.requests + 1 + roll_count(rng, 40) : 0;
    test->books.delay_at = 0;
    if (one_in(rng, 400)) { /* a delayed allocation makes a second report due */
        test->books.delay_at = test->books.requests + 1 + roll_count(rng, 20);
        test->reports_left = 2;
        test->options.progress = count_down;
        test->options.progress_context = &test->reports_left;
    }
    use_random_paths(one_in(rng, 2) ? 0 : 1 + roll_below(rng, 1000));
}

static bool has_worked(const trial *test, nearpair_status status, const nearpair_error *error) {
    bool was_refused = test->books.refuse_at && test->books.requests >= test->books.refuse_at;
    bool was_cancelled = test->options.progress && test->reports_left == 0;
    CHECK(status ? (status == NEARPAIR_OUT_OF_MEMORY && was_refused) ||
                       (status == NEARPAIR_CANCELLED && was_cancelled)
                 : !was_refused && !was_cancelled,
          "status %d: %s", status, error->message);
    return !status;
}

/* Some rows of the pool, in its own type if they follow one another. `copy` must be freed. */
static nearpair_points roll_points(const trial *test, size_t count, size_t *rows, double **copy) {
    dice *rng = test->rng;
    nearpair_points points = test->pool->views[0];
    size_t all = points.count, dimension = points.dimension, first = roll_below(rng, all),
           span = one_in(rng, 6) ? 2 : all;
    bool are_in_place = first + count <= all && !one_in(rng, 4);
    *copy = allocate(count * dimension, sizeof **copy);
    for (size_t at = 0; at < count; at++) {
        rows[at] = are_in_place ? first + at : (first + roll_below(rng, span)) % all;
        memcpy(*copy + at * dimension, test->pool->values[0] + rows[at] * dimension,
               dimension * sizeof **copy);
    }
    points.data = (const char *)points.data + (ptrdiff_t)first * points.point_stride;
    points.count = count;
    return are_in_place ? points : (nearpair_points){*copy, count, dimension};
}

static void note_added(trial *test, size_t count) {
    while (count-- > 0)
        test->live[test->live_count++] = (int64_t)test->next_id++;
}

static size_t largest_change(const trial *test) {
    return LARGEST_CHANGE / (1 + test->pool->recipe.dimension / 16);
}

static void add(trial *test) {
    size_t count =
        roll_count(test->rng, test->next_id + LARGEST_CHANGE < MOST_IDS ? largest_change(test) : 0);
    double *copy;
    nearpair_points points = roll_points(test, count, test->rows + test->next_id, &copy);
    nearpair_error error;
    int64_t first = -1;
    if (has_worked(test, nearpair_dynamic_add(test->set, &points, &test->options, &first, &error),
                   &error)) {
        CHECK(first == (int64_t)test->next_id, "the ids do not count on");
        note_added(test, count);
    }
    free(copy);
}

static void remove_ids(trial *test, const int64_t *ids, size_t count) {
    nearpair_error error;
    if (!has_worked(test, nearpair_dynamic_remove(test->set, ids, count, &test->options, &error),
                    &error))
        return;
    for (size_t at = 0; at < count; at++)
        test->rows[ids[at]] = SIZE_MAX;
    size_t kept = 0;
    for (size_t at = 0; at < test->live_count; at++)
        if (test->rows[test->live[at]] != SIZE_MAX)
            test->live[kept++] = test->live[at];
    test->live_count = kept;
}

/* Scattered ids, the oldest, or those near one point. */
static void remove_some(trial *test) {
    dice *rng = test->rng;
    size_t wanted = roll_count(rng, test->live_count), style = roll_below(rng, 3), count = 0,
           pool = test->pool->recipe.count;
    size_t centre = roll_below(rng, pool);
    double radius = listed_distance(&test->judge, centre, roll_below(rng, pool));
    int64_t *ids = allocate(wanted + 1, sizeof *ids);
    for (size_t at = 0; at < test->live_count && count < wanted; at++) {
        ids[count] = test->live[at];
        count += style == 0 || (style == 1 ? roll_below(rng, test->live_count - at) < wanted - count
                                           : listed_distance(&test->judge, centre,
                                                             test->rows[ids[count]]) <= radius);
    }
    if (one_in(rng, 10)) {
        nearpair_error error;
        ids[count] = count > 0 && one_in(rng, 2) ? ids[0]
                     : one_in(rng, 2)            ? -1
                                                 : (int64_t)test->next_id;
        nearpair_status status = nearpair_dynamic_remove(test->set, ids, count + 1, NULL, &error);
        CHECK(status == NEARPAIR_INVALID_ARGUMENT && error.row == (int64_t)count, "status %d: %s",
              status, error.message);
    } else {
        remove_ids(test, ids, count);
    }
    free(ids);
}

/* Keeps the k nearest in order, or with a k of 0 all, by id. */
static void add_due(const trial *test, size_t point, size_t row, size_t k, double radius,
                    outcome *due) {
    outcome own = {0};
    for (size_t at = 0; at < test->live_count; at++) {
        double distance = listed_distance(&test->judge, row, test->rows[test->live[at]]);
        if (distance > radius || (k > 0 && own.count == k && distance >= own.rows[k - 1].distance))
            continue;
        own.count -= k > 0 && own.count == k;
        nearpair_pair added = {(int64_t)point, test->live[at], distance};
        add_row(&own, added);
        size_t place = own.count - 1;
        for (; k > 0 && place > 0 && own.rows[place - 1].distance > distance; place--)
            own.rows[place] = own.rows[place - 1];
        own.rows[place] = added;
    }
    for (size_t at = 0; at < own.count; at++)
        add_row(due, own.rows[at]);
    free_outcome(&own);
}

static void add_found(outcome *actual, size_t point, size_t count, const int64_t *ids,
                      const double *distances) {
    for (size_t at = 0; at < count; at++)
        if (ids[at] >= 0)
            add_row(actual, (nearpair_pair){(int64_t)point, ids[at], distances[at]});
}

static void ask_one_point(const trial *test, const double *point, size_t k, double radius,
                          outcome *actual) {
    size_t room = k, count = 0;
    CHECK(k > 0 || !nearpair_dynamic_within(test->set, point, radius, 0, NULL, NULL, &room),
          "counting failed");
    int64_t *ids = allocate(room, sizeof *ids);
    double *distances = allocate(room, sizeof *distances);
    CHECK(k > 0
              ? !nearpair_dynamic_nearest(test->set, point, k, radius, ids, distances)
              : !nearpair_dynamic_within(test->set, point, radius, room, ids, distances, &count) &&
                    count == room,
          "one point failed");
    add_found(actual, 0, room, ids, distances);
    if (k == 0)
        sort_rows(actual, by_index);
    free(distances);
    free(ids);
}

static void ask_points(const trial *test, const nearpair_points *points, size_t k, double radius,
                       const double *radii, outcome *actual) {
    nearpair_neighbors neighbors = {0};
    nearpair_pairs pairs = {0};
    actual->status =
        k > 0 ? nearpair_dynamic_neighbors(test->set, points, k, radius, &test->options, &neighbors,
                                           &actual->error)
        : radii ? nearpair_dynamic_pairs_within_radii(test->set, points, radii, NEARPAIR_BY_INDEX,
                                                      &test->options, &pairs, &actual->error)
                : nearpair_dynamic_pairs_within(test->set, points, radius, NEARPAIR_BY_INDEX,
                                                &test->options, &pairs, &actual->error);
    for (size_t point = 0; point < neighbors.count; point++)
        add_found(actual, point, k, neighbors.index + point * k, neighbors.distance + point * k);
    for (size_t at = 0; at < pairs.count; at++)
        add_found(actual, (size_t)pairs.i[at], 1, pairs.j + at, pairs.distance + at);
    nearpair_neighbors_free(&neighbors);
    nearpair_pairs_free(&pairs);
}

static void ask(trial *test) {
    dice *rng = test->rng;
    size_t count = roll_count(rng, one_in(rng, 20) ? largest_change(test) / 2 : 20),
           rows[LARGEST_CHANGE];
    size_t k = one_in(rng, 3) ? 0 : 1 + roll_count(rng, count < 20 ? 400 : 8);
    double *copy,
        radius = k > 0 && one_in(rng, 2) ? INFINITY : roll_query(rng, &test->judge, WITHIN).radius;
    count = k == 0 && count * test->live_count > 200000 ? 20 : count;
    nearpair_points points = roll_points(test, count, rows, &copy);
    outcome actual = {0}, due = {0};
    attach_ledger(&test->books, &test->options);
    bool is_call = count != 1 || one_in(rng, 4);
    bool has_own_radii = is_call && k == 0 && one_in(rng, 2);
    double radii[LARGEST_CHANGE];
    for (size_t point = 0; point < count; point++)
        radii[point] = has_own_radii ? radius / (double)(1 + point % 3) : radius;
    if (is_call)
        ask_points(test, &points, k, radius, has_own_radii ? radii : NULL, &actual);
    else
        ask_one_point(test, copy, k, radius, &actual);
    for (size_t point = 0; point < count; point++)
        add_due(test, point, rows[point], k, radii[point], &due);
    if (!is_call || has_worked(test, actual.status, &actual.error))
        check_same(&actual, &due);
    free_outcome(&actual);
    free_outcome(&due);
    free(copy);
}

/* Only the two lowest ids of a row can be in it. */
static nearpair_pair closest_due(const trial *test) {
    size_t pool = test->pool->recipe.count;
    int64_t(*lowest)[2] = memset(allocate(pool, sizeof *lowest), 0xff, pool * sizeof *lowest);
    nearpair_pair best = {INT64_MAX, INT64_MAX, INFINITY};
    for (size_t at = test->live_count; at-- > 0;) {
        int64_t *own = lowest[test->rows[test->live[at]]];
        own[1] = own[0];
        own[0] = test->live[at];
    }
    for (size_t row = 0; row < pool; row++) {
        nearpair_pair pair = {lowest[row][0], lowest[row][1], 0};
        best = pair.j >= 0 && by_distance(&pair, &best) < 0 ? pair : best;
    }
    const outcome *ranked = &test->judge.ranked;
    for (size_t at = 0; at < ranked->count && ranked->rows[at].distance <= best.distance; at++) {
        int64_t a = lowest[ranked->rows[at].i][0], b = lowest[ranked->rows[at].j][0];
        nearpair_pair pair = {a < b ? a : b, a < b ? b : a, ranked->rows[at].distance};
        best = pair.i >= 0 && by_distance(&pair, &best) < 0 ? pair : best;
    }
    free(lowest);
    return best;
}

/* Each time, one or both of its points go. */
static void ask_closest(trial *test) {
    for (size_t turns = 1 + roll_count(test->rng, 60); turns-- > 0; begin_step(test)) {
        nearpair_pair found;
        nearpair_error error;
        nearpair_status status =
            nearpair_dynamic_closest_pair(test->set, &test->options, &found, &error);
        CHECK(test->live_count >= 2 || status, "a pair of %zu points", test->live_count);
        if (test->live_count < 2 || !has_worked(test, status, &error))
            continue;
        nearpair_pair due = closest_due(test);
        check_same(&(outcome){.rows = &found, .count = 1}, &(outcome){.rows = &due, .count = 1});
        begin_step(test);
        size_t first = roll_below(test->rng, 2);
        remove_ids(test, (int64_t[]){found.i, found.j} + first,
                   first ? 1 : 1 + roll_below(test->rng, 2));
    }
}

/* Goes on with a set made of what this one gives back. */
static void restore(trial *test) {
    size_t dimension = test->pool->recipe.dimension;
    double *values = allocate(test->live_count * dimension, sizeof *values);
    nearpair_options options = test->pool->options;
    nearpair_dynamic *copy;
    nearpair_error error;
    test->options.progress = NULL;
    attach_ledger(&test->books, &options);
    nearpair_dynamic_copy(test->set, NULL, values);
    nearpair_status status =
        nearpair_dynamic_restore(&(nearpair_points){values, test->live_count, dimension},
                                 test->live, (int64_t)test->next_id, &options, &copy, &error);
    if (has_worked(test, status, &error)) {
        nearpair_dynamic_free(test->set);
        test->set = copy;
    }
    free(values);
}

static void check_members(const trial *test) {
    CHECK(nearpair_dynamic_count(test->set) == test->live_count &&
              nearpair_dynamic_next_id(test->set) == (int64_t)test->next_id,
          "a wrong count");
    int64_t *ids = allocate(test->live_count, sizeof *ids);
    nearpair_dynamic_copy(test->set, ids, NULL);
    CHECK(!memcmp(ids, test->live, test->live_count * sizeof *ids), "wrong ids");
    free(ids);
}

void check_random_changes(dice *rng, size_t most_points, size_t steps) {
    static void (*const actions[])(trial *) = {
        add, add, add, add, add, add, remove_some, remove_some, remove_some, remove_some,
        ask, ask, ask, ask, ask, ask, ask_closest, ask_closest, restore};
    recipe plan = roll_recipe(rng, most_points);
    plan.count += plan.other_count + 1;
    plan.other_count = plan.two_sets = 0;
    trial *test = allocate(1, sizeof *test);
    test->rng = rng;
    test->pool = make_scene(rng, plan);
    test->judge = make_oracle(test->pool, INFINITY);
    use_instruction_set(roll_below(rng, 4));

    size_t count = roll_count(rng, largest_change(test));
    double *copy;
    nearpair_points points = roll_points(test, count, test->rows, &copy);
    nearpair_options options = test->pool->options;
    nearpair_error error;
    attach_ledger(&test->books, &options);
    CHECK(!nearpair_dynamic_create(&points, &options, &test->set, &error), "%s", error.message);
    note_added(test, count);
    free(copy);
    for (size_t step = 0; step < steps; step++) {
        note(NOTE_QUERY, "step %zu, with %zu points", step, test->live_count);
        begin_step(test);
        PICK(rng, actions)(test);
        check_members(test);
    }
    nearpair_dynamic_free(test->set);
    check_balanced(&test->books);
    free_oracle(&test->judge);
    free_scene(test->pool);
    free(test);
}
