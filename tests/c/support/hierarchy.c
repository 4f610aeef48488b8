/* Cuts a forest's edges from the top down, and compares the library's clusters. */
#include "hierarchy.h"

#include <math.h>
#include <string.h>

#include "ledger.h"

typedef uint64_t point_set;

typedef struct cluster {
    point_set points;
    double born, died, stability; /* the first two are weights */
    struct cluster *parent, *children[2];
    bool selected;
} cluster;

typedef struct {
    const forest *given;
    cluster clusters[MOST_FOREST_POINTS];
    size_t cluster_count;
    double left_at[MOST_FOREST_POINTS]; /* the weight at which each point leaves its last cluster */
    int64_t labels[MOST_FOREST_POINTS];
    double probabilities[MOST_FOREST_POINTS];
} solution;

static size_t size_of(point_set points) {
    return (size_t)__builtin_popcountll(points);
}

static bool has(point_set points, int64_t point) {
    return points >> point & 1;
}

/* What the first edges connect to a point. */
static point_set component(const forest *given, size_t edge_count, int64_t point) {
    point_set points = (point_set)1 << point, before = 0;
    while (points != before) {
        before = points;
        for (size_t e = 0; e < edge_count; e++)
            if (has(points, given->i[e]) || has(points, given->j[e]))
                points |= (point_set)1 << given->i[e] | (point_set)1 << given->j[e];
    }
    return points;
}

static cluster *grow(solution *s, cluster *parent, point_set points, size_t edge_count) {
    const forest *given = s->given;
    cluster *node = &s->clusters[s->cluster_count++];
    *node = (cluster){points, parent ? parent->died : INFINITY, .parent = parent};
    for (size_t e = edge_count; points && e-- > 0;) {
        if (!has(points, given->i[e]))
            continue;
        double weight = node->died = given->weight[e];
        point_set sides[2] = {component(given, e, given->i[e]), component(given, e, given->j[e])};
        bool large[2];
        for (size_t side = 0; side < 2; side++)
            large[side] = size_of(sides[side]) >= given->rules.min_cluster_size;
        for (size_t side = 0; side < 2; side++) {
            if (large[side] && !large[!side])
                continue;
            points &= ~sides[side];
            if (weight != node->born)
                node->stability += (double)size_of(sides[side]) * (1 / weight - 1 / node->born);
            for (int64_t point = 0; point < MOST_FOREST_POINTS; point++)
                s->left_at[point] = has(sides[side], point) ? weight : s->left_at[point];
            if (large[side])
                node->children[side] = grow(s, node, sides[side], e);
        }
    }
    return node;
}

static void select_only(solution *s, cluster *node) {
    for (size_t c = 0; c < s->cluster_count; c++)
        s->clusters[c].selected &=
            (s->clusters[c].points & ~node->points) != 0 || &s->clusters[c] < node;
    node->selected = true;
}

/* Returns the stability of the selection at or below a cluster. */
static double select_by_method(solution *s, cluster *node) {
    const nearpair_cluster_rules *rules = &s->given->rules;
    cluster *const *children = node->children;
    double below =
        children[0] ? select_by_method(s, children[0]) + select_by_method(s, children[1]) : 0;
    point_set at_split = children[0] ? children[0]->points | children[1]->points : 0;
    size_t size = size_of(node->parent ? node->points : at_split);
    bool selected = rules->method == NEARPAIR_LEAF_CLUSTERS
                        ? node->parent && !children[0]
                        : node->stability >= below &&
                              (!rules->max_cluster_size || size <= rules->max_cluster_size) &&
                              (node->parent || rules->allow_single_cluster);
    if (selected)
        select_only(s, node);
    return selected ? node->stability : below;
}

static void solve_tree(solution *s, point_set points) {
    const nearpair_cluster_rules *rules = &s->given->rules;
    s->cluster_count = 0;
    select_by_method(s, grow(s, NULL, points, s->given->edge_count));
    for (size_t c = 0; c < s->cluster_count; c++) {
        cluster *node = &s->clusters[c];
        if (!node->selected)
            continue;
        while (node->born < rules->epsilon && (node->parent->parent || rules->allow_single_cluster))
            node = node->parent;
        select_only(s, node);
    }
    for (size_t c = 0; c < s->cluster_count; c++) {
        const cluster *node = &s->clusters[c];
        double heaviest = node->parent ? INFINITY : rules->epsilon ? rules->epsilon : node->died;
        for (int64_t point = 0, label = -1; node->selected && point < MOST_FOREST_POINTS; point++) {
            if (!has(node->points, point) || s->left_at[point] > heaviest)
                continue;
            s->labels[point] = label = label < 0 ? point : label;
            s->probabilities[point] =
                s->left_at[point] > node->died ? node->died / s->left_at[point] : 1;
        }
    }
}

static void solve(solution *s, const forest *given) {
    *s = (solution){.given = given};
    memset(s->labels, -1, sizeof s->labels);
    for (size_t point = 0; point < given->point_count; point++) {
        point_set tree = component(given, given->edge_count, (int64_t)point);
        if ((size_t)__builtin_ctzll(tree) == point &&
            size_of(tree) >= given->rules.min_cluster_size)
            solve_tree(s, tree);
    }
}

static forest random_forest(dice *rng) {
    static const double epsilons[] = {0, 0, 0, 1, 3, 8, 40, INFINITY};
    forest made = {.point_count = roll_below(rng, MOST_FOREST_POINTS + 1)};
    made.rules.size = sizeof made.rules;
    made.rules.min_cluster_size = 2 + roll_below(rng, 5);
    made.rules.max_cluster_size = one_in(rng, 3) ? roll_below(rng, 30) : 0;
    made.rules.epsilon = PICK(rng, epsilons);
    made.rules.method = one_in(rng, 3) ? NEARPAIR_LEAF_CLUSTERS : NEARPAIR_EXCESS_OF_MASS;
    made.rules.allow_single_cluster = one_in(rng, 2);
    size_t trees = one_in(rng, 3) ? 1 + roll_below(rng, 4) : 1;
    size_t zeros = one_in(rng, 4) ? roll_below(rng, 40) : 0;
    size_t finite = one_in(rng, 4) ? zeros + roll_below(rng, 40) : MOST_FOREST_POINTS;
    double weight = 1;
    while (made.edge_count + trees < made.point_count) {
        size_t e = made.edge_count;
        made.i[e] = (int64_t)roll_below(rng, made.point_count);
        made.j[e] = (int64_t)roll_below(rng, made.point_count);
        point_set first = component(&made, e, made.i[e]);
        /* Large components are held back, so that there are several of them. */
        if (has(first, made.j[e]) ||
            !one_in(rng, 1 + size_of(first | component(&made, e, made.j[e])) / 3))
            continue;
        weight *= one_in(rng, 6) ? 2 : 1;
        made.weight[made.edge_count++] = e < zeros ? 0 : e < finite ? weight : INFINITY;
    }
    return made;
}

/* Moves the edges of point 0's tree to the front, as a tree for each label would come. */
static void put_one_tree_first(forest *given) {
    const forest before = *given;
    point_set tree = component(&before, before.edge_count, 0);
    size_t at = 0;
    for (int inside = 1; inside >= 0; inside--)
        for (size_t e = 0; e < before.edge_count; e++)
            if (has(tree, before.i[e]) == inside) {
                given->i[at] = before.i[e];
                given->j[at] = before.j[e];
                given->weight[at++] = before.weight[e];
            }
}

nearpair_status extract_from(forest *given, const nearpair_options *options, int64_t *labels,
                             double *probabilities, nearpair_error *error) {
    nearpair_pairs edges = {given->edge_count, given->i, given->j, given->weight};
    return nearpair_extract_clusters(&edges, given->point_count, &given->rules, options, labels,
                                     probabilities, error);
}

void check_random_forest(dice *rng) {
    static const double scales[] = {1, 0x1p-1070, 0x1p950};
    forest given = random_forest(rng);
    solution expected, found;
    solve(&expected, &given);
    put_one_tree_first(&given);
    double scale = PICK(rng, scales);
    given.rules.epsilon *= scale;
    for (size_t e = 0; e < given.edge_count; e++)
        given.weight[e] *= scale;

    nearpair_status status = NEARPAIR_OUT_OF_MEMORY;
    for (size_t refused = 1; status == NEARPAIR_OUT_OF_MEMORY; refused++) {
        nearpair_options options = NEARPAIR_OPTIONS_INIT;
        ledger books = {0};
        attach_ledger(&books, &options);
        books.refuse_at = refused;
        status = extract_from(&given, &options, found.labels, found.probabilities, NULL);
        check_balanced(&books);
        CHECK(status == (books.requests < refused ? NEARPAIR_OK : NEARPAIR_OUT_OF_MEMORY),
              "status %d when allocation %zu is refused", status, refused);
    }
    for (size_t point = 0; point < given.point_count; point++)
        CHECK(found.labels[point] == expected.labels[point] &&
                  found.probabilities[point] == expected.probabilities[point],
              "point %zu has %lld and %g, not %lld and %g", point, (long long)found.labels[point],
              found.probabilities[point], (long long)expected.labels[point],
              expected.probabilities[point]);
}
