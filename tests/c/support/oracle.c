/* Each query by its definition, and arguments worth asking it with. */
#include "oracle.h"

#include <math.h>
#include <stdlib.h>

/* From 1 to a little past `most`, with small values and both ends likely. */
static uint64_t roll_k(dice *rng, size_t most) {
    if (one_in(rng, 8))
        return (most ? most : 1) + roll_below(rng, 2);
    return (uint64_t)pow((double)most + 1, roll_fraction(rng));
}

static double roll_radius(dice *rng, const oracle *judge) {
    size_t count = judge->ranked.count;
    if (count == 0 || one_in(rng, 12))
        return one_in(rng, 2) ? 0 : judge->reach;
    double distance = fmax(judge->ranked.rows[(roll_k(rng, count) - 1) % count].distance, 0);
    return one_in(rng, 4) ? nextafter(distance, 0) : distance;
}

size_t count_within(const outcome *ranked, double radius) {
    size_t count = 0;
    while (count < ranked->count && ranked->rows[count].distance <= radius)
        count++;
    return count;
}

query roll_query(dice *rng, const oracle *judge, query_kind kind) {
    static const double quantiles[] = {0, 0.25, 0.5, 1};
    size_t listed = judge->ranked.count;
    bool complete = isinf(judge->reach);
    query asked = {.kind = kind, .radius = roll_radius(rng, judge)};
    asked.k = roll_k(rng, complete ? listed : listed - 1);
    if (kind == NEIGHBORS || kind == NEIGHBORS_WITHIN)
        asked.k = roll_k(rng, complete ? judge->input->views[1].count : 12);
    if (kind == REACHABILITY_TREE)
        asked.k = roll_k(rng, complete ? judge->input->views[0].count : 6);
    if (kind == CORE_GROUPS) { /* about as many as a point has near it, so that roles are mixed */
        size_t near =
            2 * count_within(&judge->ranked, asked.radius) / (judge->input->views[0].count + 1);
        asked.k = 1 + roll_below(rng, near + near / 2 + 3);
        asked.q = roll_fraction(rng);
    }
    if (kind == KTH_DISTANCE && one_in(rng, 2))
        asked.k = 1 + roll_below(rng, listed);
    if (kind == SAMPLE) {
        asked.k = roll_k(rng, judge->input->views[0].count);
        asked.q = roll_fraction(rng);
    }
    if (kind == QUANTILE)
        asked.q = one_in(rng, 3) ? PICK(rng, quantiles) : roll_fraction(rng);
    if ((kind == COUNT || kind == COUNT_WEIGHTED || kind == WITHIN_RADII) && !one_in(rng, 3))
        asked.more_count = roll_k(rng, MOST_RADII - 1);
    for (size_t more = 0; more < asked.more_count; more++)
        asked.more_radii[more] = roll_radius(rng, judge);
    return asked;
}

static double weigh_within(const oracle *judge, const query *asked, double radius) {
    double sum = 0;
    for (size_t row = 0, end = count_within(&judge->ranked, radius); row < end; row++) {
        nearpair_pair pair = judge->ranked.rows[row];
        sum += weight_of(asked, 0, (size_t)pair.i) *
               weight_of(asked, judge->input->recipe.two_sets, (size_t)pair.j);
    }
    return sum;
}

static void add_within(const outcome *pairs, double radius, outcome *due) {
    for (size_t row = 0; row < pairs->count; row++)
        if (pairs->rows[row].distance <= radius)
            add_row(due, pairs->rows[row]);
}

static void add_farthest(const outcome *ranked, uint64_t k, outcome *due) {
    for (size_t end = ranked->count, tied = end; end > 0 && due->count < k; end = tied) {
        while (tied > 0 && ranked->rows[tied - 1].distance == ranked->rows[end - 1].distance)
            tied--;
        for (size_t row = tied; row < end && due->count < k; row++)
            add_row(due, ranked->rows[row]);
    }
}

/* The pairs come by (distance, i, j), so each point meets its neighbours by (distance, index). */
static void add_neighbors(const oracle *judge, size_t k, double max_distance, outcome *due) {
    size_t count = judge->input->views[0].count, sides = judge->input->recipe.two_sets ? 1 : 2;
    size_t end = count_within(&judge->ranked, max_distance);
    size_t *found = allocate(count, sizeof *found);
    nearpair_pair *table = allocate(count * k, sizeof *table);
    for (size_t row = 0; row < end; row++) {
        nearpair_pair pair = judge->ranked.rows[row];
        for (size_t side = 0; side < sides; side++) {
            if (found[pair.i] < k)
                table[(size_t)pair.i * k + found[pair.i]++] = pair;
            pair = (nearpair_pair){pair.j, pair.i, pair.distance};
        }
    }
    for (size_t point = 0; point < count; point++)
        for (size_t rank = 0; rank < found[point]; rank++)
            add_row(due, table[point * k + rank]);
    free(table);
    free(found);
}

static void add_partner_counts(const oracle *judge, double radius, outcome *due) {
    for (size_t point = 0; point < judge->input->views[0].count; point++)
        add_row(due, (nearpair_pair){(int64_t)point, 0, 0});
    for (size_t row = 0, end = count_within(&judge->ranked, radius); due->rows && row < end;
         row++) {
        due->rows[judge->ranked.rows[row].i].j++;
        if (!judge->input->recipe.two_sets)
            due->rows[judge->ranked.rows[row].j].j++;
    }
}

static void add_sample(const oracle *judge, const query *asked, outcome *due) {
    size_t count = judge->input->views[0].count, next = start_of_sample(asked, count);
    double *nearest = allocate(count, sizeof *nearest);
    for (size_t turn = 0; turn < size_of_sample(asked, count); turn++) {
        size_t chosen = next;
        add_row(due, (nearpair_pair){(int64_t)turn, (int64_t)chosen, 0});
        next = 0;
        for (size_t point = 0; point < count; point++) {
            double distance = point == chosen ? -1 : listed_distance(judge, point, chosen);
            nearest[point] = turn == 0 || distance < nearest[point] ? distance : nearest[point];
            next = nearest[point] > nearest[next] ? point : next;
        }
    }
    free(nearest);
}

/* NumPy's default, which works from the nearer of the two values. */
static double quantile(const outcome *ranked, double q) {
    double position = (double)(ranked->count - 1) * q, share = position - floor(position);
    double low = ranked->rows[(size_t)position].distance;
    double high = ranked->rows[(size_t)ceil(position)].distance;
    if (isinf(high))
        return high;
    return share < 0.5 ? low + (high - low) * share : high - (high - low) * (1 - share);
}

static bool has_answer(const oracle *judge, const query *asked) {
    const scene *input = judge->input;
    if (asked->kind == CLOSEST_PAIR)
        return judge->ranked.count > 0;
    if (asked->kind == NEIGHBORS)
        return asked->k + !input->recipe.two_sets <= input->views[1].count;
    if (asked->kind == KTH_DISTANCE)
        return asked->k <= pair_count(input);
    return pair_count(input) > 0 || asked->kind != QUANTILE;
}

outcome expected_outcome(const oracle *judge, const query *asked) {
    const outcome *ranked = &judge->ranked;
    outcome due = {0};
    if (!has_answer(judge, asked))
        return (outcome){.status = NEARPAIR_INVALID_POINTS};
    if (asked->kind >= GROUPS && asked->kind <= MATCH)
        return expected_graph(judge, asked);
    switch (asked->kind) {
    case CLOSEST_PAIR:
        add_row(&due, ranked->rows[0]);
        break;
    case CLOSEST_PAIRS:
    case CLOSEST_UNSORTED:
        for (size_t row = 0; row < asked->k && row < ranked->count; row++)
            add_row(&due, ranked->rows[row]);
        break;
    case FARTHEST_PAIRS:
        add_farthest(ranked, asked->k, &due);
        break;
    case WITHIN_BY_DISTANCE:
        add_within(ranked, asked->radius, &due);
        break;
    case COUNT:
        for (size_t at = 0; at <= asked->more_count; at++) {
            size_t count = count_within(ranked, at ? asked->more_radii[at - 1] : asked->radius);
            add_row(&due, (nearpair_pair){(int64_t)at, (int64_t)count, 0});
        }
        break;
    case COUNT_WEIGHTED:
        for (size_t at = 0; at <= asked->more_count; at++)
            add_row(&due, (nearpair_pair){(int64_t)at, 0,
                                          weigh_within(judge, asked, radius_of(asked, at))});
        break;
    case WITHIN_RADII:
        for (size_t row = 0; row < judge->indexed.count; row++) {
            nearpair_pair pair = judge->indexed.rows[row];
            if (pair.distance <= radius_of(asked, (size_t)pair.i))
                add_row(&due, pair);
        }
        break;
    case NEIGHBORS:
    case NEIGHBORS_WITHIN:
        add_neighbors(judge, asked->k, asked->kind == NEIGHBORS ? INFINITY : asked->radius, &due);
        if (asked->kind == NEIGHBORS && judge->input->colors &&
            due.count < asked->k * judge->input->views[0].count) {
            free_outcome(&due);
            due.status = NEARPAIR_INVALID_POINTS;
        }
        break;
    case PARTNER_COUNTS:
        add_partner_counts(judge, asked->radius, &due);
        break;
    case SAMPLE:
        add_sample(judge, asked, &due);
        break;
    case KTH_DISTANCE:
        add_row(&due, (nearpair_pair){0, 0, ranked->rows[asked->k - 1].distance});
        break;
    case QUANTILE:
        add_row(&due, (nearpair_pair){0, 0, quantile(ranked, asked->q)});
        break;
    default:
        add_within(&judge->indexed, asked->radius, &due);
    }
    return due;
}

void make_comparable(const oracle *judge, query_kind kind, outcome *actual) {
    if (is_unsorted(kind))
        sort_rows(actual, by_index);
    if (kind != NEIGHBORS && !is_tree(kind))
        return;
    size_t kept = 0;
    for (size_t row = 0; row < actual->count; row++)
        if (!(actual->rows[row].distance > judge->reach))
            actual->rows[kept++] = actual->rows[row];
    actual->count = kept;
}
