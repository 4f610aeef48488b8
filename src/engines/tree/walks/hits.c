/* Turns the kernels' keys into exact answers. */
#include "engines/tree/walks/hits.h"

#include "base/bit_sets.h"

#include <string.h>

/* A leaf's three axes and its box, with the last axis stretched. */
typedef struct {
    double values[3 * NP_LEAF_SIZE + NP_MAX_LANES], box[6];
} stretched_leaf;

static void stretch(np_leaf *leaf, double factor, stretched_leaf *copy) {
    size_t count = leaf->count;
    memcpy(copy->values, leaf->values, (3 * count + NP_MAX_LANES) * sizeof *copy->values);
    memcpy(copy->box, leaf->box, sizeof copy->box);
    for (size_t at = 2 * count; at < 3 * count; at++)
        copy->values[at] *= factor;
    copy->box[2] *= factor;
    copy->box[5] *= factor;
    *leaf = (np_leaf){copy->values, copy->box, count, NULL};
}

size_t np_scan_far_band(np_worker *worker, const np_node *a, const np_node *b, double low,
                        double high) {
    const np_search *search = worker->search;
    const np_far_keys *far = search->space->geometry->far_keys;
    NP_ASSERT(search->space->axes == 3);
    np_leaf_pair leaves = np_leaves_of(search, a, b);
    stretched_leaf copies[2];
    stretch(&leaves.a, far->stretch, &copies[0]);
    stretch(&leaves.b, far->stretch, &copies[1]);
    np_scan_goal goal = {
        .mode = NP_BAND, .low = far->limit_at(low).inside, .high = far->limit_at(high).outside};
    return np_kernels_between(worker, a, b, goal.high)->scan(&worker->scratch, &leaves, &goal);
}

const double *np_measure_hits(np_worker *worker, const np_node *a, const np_node *b) {
    const np_search *search = worker->search;
    np_leaf_scratch *scratch = &worker->scratch;
    if (!search->space->keys_are_exact) {
        for (size_t hit = 0; hit < scratch->hit_count; hit++) {
            uint32_t place = scratch->hit_places[hit];
            np_point_pair points =
                np_points_at(search, a, np_hit_row(place), b, np_hit_column(place));
            scratch->hit_keys[hit] = np_distance_between(&points);
            if (np_scan_stopped(scratch))
                scratch->hit_count = 0;
        }
    } else if (search->space->key_norm == NP_L2) {
        search->kernels->take_roots(scratch->hit_keys, scratch->hit_count);
    }
    return scratch->hit_keys;
}

static void drop_hits_beyond(np_leaf_scratch *scratch, double distance) {
    size_t kept = 0;
    for (size_t hit = 0; hit < scratch->hit_count; hit++) {
        double found = scratch->hit_keys[hit];
        scratch->hit_keys[kept] = found;
        scratch->hit_places[kept] = scratch->hit_places[hit];
        kept += found <= distance;
    }
    scratch->hit_count = kept;
}

/* ---- Under a condition ----------------------------------------------------------------------- */

/* No key over this is of two balls within a gap. */
static double outside_reach(const np_space *space, double gap, double radii) {
    double reach = np_reach(gap, radii);
    return reach < 0 ? -1 : np_quick_limit_at(space, reach).outside;
}

bool np_none_meets_condition(const np_search *search, const np_node *a, const np_node *b,
                             double gap, double distance) {
    const np_node_traits *of_a = &search->traits[0].nodes[a->number],
                         *of_b = &search->traits[1].nodes[b->number];
    double radii = np_greatest_radii(search, a, b);
    return (of_a->is_one_color && of_b->is_one_color && of_a->color == of_b->color) ||
           (search->traits->radii && gap > outside_reach(search->space, distance, radii)) ||
           np_distances_between(search, a, b).least - radii > distance;
}

bool np_all_meet_condition(const np_search *search, const np_node *a, const np_node *b,
                           double distance) {
    const np_node_traits *of_a = &search->traits[0].nodes[a->number],
                         *of_b = &search->traits[1].nodes[b->number];
    if (search->traits->colors &&
        !(of_a->is_one_color && of_b->is_one_color && of_a->color != of_b->color))
        return false;
    double radii = of_a->least_radius + of_b->least_radius,
           sure = np_max(distance, np_min(distance + radii, DBL_MAX) * (1 - 0x1p-50));
    return np_max_key(search->space, a->box, b->box) <=
               np_quick_limit_at(search->space, sure).inside ||
           np_distances_between(search, a, b).greatest - radii <= distance;
}

void np_drop_hits_of_one_color(np_worker *worker, const np_node *a, const np_node *b) {
    const np_traits *traits = worker->search->traits;
    np_leaf_scratch *scratch = &worker->scratch;
    if (!traits->colors)
        return;
    const int64_t *rows = traits[0].colors + a->begin, *columns = traits[1].colors + b->begin;
    size_t kept = 0;
    for (size_t hit = 0, count = scratch->hit_count; hit < count; hit++) {
        uint32_t place = scratch->hit_places[kept] = scratch->hit_places[hit];
        scratch->hit_keys[kept] = scratch->hit_keys[hit];
        kept += rows[np_hit_row(place)] != columns[np_hit_column(place)];
    }
    scratch->hit_count = kept;
}

/* Each ball of the leaf that has the largest takes its own limit, so that one large ball does not
 * make hits of all the pairs. */
static void scan_balls(np_worker *worker, const np_node *a, const np_node *b, double gap) {
    const np_search *search = worker->search;
    const np_node *nodes[2] = {a, b};
    double greatest[2] = {search->traits[0].nodes[a->number].greatest_radius,
                          search->traits[1].nodes[b->number].greatest_radius};
    size_t first = greatest[1] > greatest[0];
    double limits[NP_LEAF_ROOM] = {0}, gaps[NP_LEAF_ROOM],
           widest = outside_reach(search->space, gap, greatest[0] + greatest[1]);
    if (a == b) {
        np_scan_within(worker, a, b, widest);
        return;
    }
    const double *radii = search->traits[first].radii + nodes[first]->begin;
    for (size_t row = 0; row < nodes[first]->count; row++)
        limits[row] = outside_reach(search->space, gap, radii[row] + greatest[!first]);

    np_leaf_scratch *scratch = &worker->scratch;
    np_leaf_pair leaves = np_leaves_of(search, a, b);
    if (first)
        leaves = (np_leaf_pair){leaves.b, leaves.a, false};
    const np_leaf_kernels *kernels =
        np_kernels_between(worker, nodes[first], nodes[!first], widest);
    uint64_t rows = kernels->near_rows(&scratch->measuring, &leaves.a,
                                       np_first_rows(leaves.a.count), leaves.b.box, limits, gaps);
    kernels->scan(scratch, &leaves, &(np_scan_goal){NP_OWN_LIMITS, 0, widest, rows, limits});
    for (size_t hit = 0, count = first ? scratch->hit_count : 0; hit < count; hit++)
        scratch->hit_places[hit] = np_hit_place((uint32_t)np_hit_column(scratch->hit_places[hit]),
                                                (uint32_t)np_hit_row(scratch->hit_places[hit]));
}

static void keep_gaps_within(np_worker *worker, const np_node *a, const np_node *b, double gap) {
    const np_traits *traits = worker->search->traits;
    const double *rows = traits[0].radii + a->begin, *columns = traits[1].radii + b->begin;
    np_leaf_scratch *scratch = &worker->scratch;
    size_t kept = 0;
    for (size_t hit = 0, count = scratch->hit_count; hit < count; hit++) {
        uint32_t place = scratch->hit_places[kept] = scratch->hit_places[hit];
        double own = scratch->hit_keys[kept] =
            scratch->hit_keys[hit] - (rows[np_hit_row(place)] + columns[np_hit_column(place)]);
        kept += own <= gap;
    }
    scratch->hit_count = kept;
}

/* ---- With or without one --------------------------------------------------------------------- */

const double *np_find_within(np_worker *worker, const np_node *a, const np_node *b,
                             np_limit limit) {
    bool are_balls = worker->search->traits->radii;
    if (are_balls)
        scan_balls(worker, a, b, limit.distance);
    else
        np_scan_within(worker, a, b, limit.outside);
    np_drop_hits_of_one_color(worker, a, b);
    const double *distances = np_measure_hits(worker, a, b);
    if (are_balls)
        keep_gaps_within(worker, a, b, limit.distance);
    else if (limit.inside != limit.outside)
        drop_hits_beyond(&worker->scratch, limit.distance);
    return distances;
}

size_t np_count_within(np_worker *worker, const np_node *a, const np_node *b, np_limit limit) {
    if (worker->search->traits->nodes) {
        np_find_within(worker, a, b, limit);
        return worker->scratch.hit_count;
    }
    if (limit.inside == limit.outside)
        return np_scan(worker, a, b, (np_scan_goal){.mode = NP_COUNT, .high = limit.outside});
    size_t surely = np_scan_band(worker, a, b, limit, limit);
    np_measure_hits(worker, a, b);
    drop_hits_beyond(&worker->scratch, limit.distance);
    return surely + worker->scratch.hit_count;
}

double np_measure_sites(const np_search *search, const np_node *a, const np_node *b) {
    np_point_pair points = np_points_at(search, np_first_leaf(&search->trees[0], a), 0,
                                        np_first_leaf(&search->trees[1], b), 0);
    return np_distance_between(&points);
}
