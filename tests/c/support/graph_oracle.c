/* The oracle's answers for the queries that join points up: groups, trees, thinning and matching.
 */
#include <math.h>
#include <stdlib.h>

#include "oracle.h"

static int64_t lowest_member(int64_t *links, int64_t point) {
    while (links[point] != point)
        point = links[point] = links[links[point]];
    return point;
}

/* Returns whether they were apart. */
static bool join(int64_t *links, nearpair_pair pair) {
    int64_t a = lowest_member(links, pair.i), b = lowest_member(links, pair.j);
    links[a > b ? a : b] = a > b ? b : a;
    return a != b;
}

static int64_t *each_alone(size_t count) {
    int64_t *links = allocate(count, sizeof *links);
    for (size_t point = 0; point < count; point++)
        links[point] = (int64_t)point;
    return links;
}

static void add_groups(const outcome *near, size_t count, const query *asked, outcome *due) {
    double needed = asked->kind == GROUPS ? 1 : (double)asked->k;
    double *sums = allocate(count, sizeof *sums);
    for (size_t point = 0; point < count; point++)
        sums[point] = core_weight_of(asked, point);
    const nearpair_pair *pairs = near->rows;
    for (size_t row = 0; row < near->count; row++) {
        sums[pairs[row].i] += core_weight_of(asked, (size_t)pairs[row].j);
        sums[pairs[row].j] += core_weight_of(asked, (size_t)pairs[row].i);
    }
    int64_t *links = each_alone(count);
    for (size_t row = 0; row < near->count; row++)
        if (sums[pairs[row].i] >= needed && sums[pairs[row].j] >= needed)
            join(links, pairs[row]);
    for (int64_t point = 0; point < (int64_t)count; point++) {
        bool is_core = sums[point] >= needed;
        add_row(due, (nearpair_pair){point, is_core ? lowest_member(links, point) : -1,
                                     is_core && asked->kind == CORE_GROUPS});
    }
    for (size_t end = 0; count > 0 && end < 2 * near->count; end++) {
        nearpair_pair pair = pairs[end / 2];
        int64_t point = end % 2 ? pair.i : pair.j, other = end % 2 ? pair.j : pair.i;
        int64_t *label = &due->rows[point].j, offered = due->rows[other].j;
        if (sums[point] < needed && sums[other] >= needed && (*label < 0 || offered < *label))
            *label = offered;
    }
    free(links);
    free(sums);
}

/* Kruskal's algorithm. An edge can weigh only a length in the list, so the pairs are sorted by the
 * first row that has their weight, and then by their own. */
static void add_tree(const outcome *ranked, size_t count, uint64_t min_points, outcome *due) {
    const nearpair_pair *pairs = ranked->rows;
    size_t *met = allocate(count, sizeof *met), *core = allocate(count, sizeof *core);
    size_t *length = allocate(ranked->count, sizeof *length);
    for (size_t end = 0; end < 2 * ranked->count; end++) {
        size_t row = end / 2, point = (size_t)(end % 2 ? pairs[row].i : pairs[row].j);
        length[row] = row && pairs[row].distance == pairs[row - 1].distance ? length[row - 1] : row;
        if (++met[point] + 1 == min_points)
            core[point] = length[row];
    }
    outcome order = {0};
    for (size_t row = 0; row < ranked->count; row++) {
        size_t i = (size_t)pairs[row].i, j = (size_t)pairs[row].j;
        size_t weight = core[i] > core[j] ? core[i] : core[j];
        if (met[i] + 1 >= min_points && met[j] + 1 >= min_points)
            add_row(&order, (nearpair_pair){(int64_t)(weight > length[row] ? weight : length[row]),
                                            (int64_t)row, 0});
    }
    if (min_points > 1)
        sort_rows(&order, by_index);
    int64_t *links = each_alone(count);
    for (size_t at = 0; at < order.count; at++) {
        nearpair_pair edge = pairs[order.rows[at].j];
        if (join(links, edge))
            add_row(due, (nearpair_pair){edge.i, edge.j, pairs[order.rows[at].i].distance});
    }
    free(links);
    free_outcome(&order);
    free(length);
    free(core);
    free(met);
}

/* By (i, j), all of a point's pairs with lower ones come before any with a higher one. */
static void add_thinned(const outcome *indexed, const outcome *near_other, const int64_t *by,
                        size_t count, double radius, outcome *due) {
    int64_t *labels = each_alone(count);
    for (size_t row = 0; row < near_other->count; row++)
        labels[near_other->rows[row].i] = -1;
    for (size_t row = 0; row < indexed->count; row++) {
        nearpair_pair pair = indexed->rows[row];
        if (pair.distance <= radius && (!by || by[pair.i] == by[pair.j]) &&
            labels[pair.i] == pair.i && labels[pair.j] == pair.j)
            labels[pair.j] = pair.i;
    }
    for (size_t point = 0; point < count; point++)
        add_row(due, (nearpair_pair){(int64_t)point, labels[point], 0});
    free(labels);
}

/* The judge has no pairs within the first set. */
static void add_thinned_against(const oracle *judge, const outcome *near, double radius,
                                outcome *due) {
    nearpair_options options = judge->input->options;
    scene alone = *judge->input;
    alone.recipe.two_sets = false;
    options.algorithm = isinf(judge->reach) ? NEARPAIR_BRUTE : NEARPAIR_AUTO;
    outcome own = run_query(&alone, &(query){.kind = WITHIN_BY_INDEX, .radius = radius}, &options);
    add_thinned(&own, near, judge->by, alone.views[0].count, radius, due);
    free_outcome(&own);
}

static void add_matches(const outcome *near, const scene *input, outcome *due) {
    bool *first = allocate(input->views[0].count, sizeof *first);
    bool *second = allocate(input->views[1].count, sizeof *second);
    for (size_t row = 0; row < near->count; row++) {
        nearpair_pair pair = near->rows[row];
        if (!first[pair.i] && !second[pair.j]) {
            first[pair.i] = second[pair.j] = true;
            add_row(due, pair);
        }
    }
    free(first);
    free(second);
}

outcome expected_graph(const oracle *judge, const query *asked) {
    size_t count = judge->input->views[0].count;
    outcome due = {0};
    outcome near = {.rows = judge->ranked.rows,
                    .count = count_within(&judge->ranked, asked->radius)};
    if (asked->kind == REACHABILITY_TREE && count > 1 && asked->k > count)
        due.status = NEARPAIR_INVALID_POINTS;
    else if (is_tree(asked->kind))
        add_tree(&judge->ranked, count, asked->kind == SPANNING_TREE ? 1 : asked->k, &due);
    else if (asked->kind == THIN && judge->input->recipe.two_sets)
        add_thinned_against(judge, &near, asked->radius, &due);
    else if (asked->kind == THIN)
        add_thinned(&judge->indexed, &(outcome){0}, NULL, count, asked->radius, &due);
    else if (asked->kind == MATCH)
        add_matches(&near, judge->input, &due);
    else
        add_groups(&near, count, asked, &due);
    return due;
}
