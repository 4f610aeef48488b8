/* The queries on a tiny set that count pairs, or answer for each point. */
#include "collect/results.h"
#include "collect/shells.h"
#include "engines/tiny/tiny.h"

static void count_pairs(np_tiny *tiny) {
    const np_query *query = tiny->query;
    const np_rows *rows = tiny->set.rows;
    for (size_t point = 0; point < rows[0].count; point++) {
        const np_tiny_hits *hits =
            np_tiny_partners(tiny, point, query->radii[query->radius_count - 1]);
        if (query->counts && query->radius_count == 1)
            query->counts[0] += hits->count;
        else
            for (size_t hit = 0; hit < hits->count; hit++)
                np_add_to_shell(query, np_shell_of(query, hits->distances[hit]),
                                np_pair_weight(query, np_row(rows[0], point),
                                               np_row(rows[1], hits->places[hit])));
    }
}

static void find_neighbors(np_tiny *tiny) {
    const np_tiny_set *set = &tiny->set;
    const nearpair_neighbors *result = &tiny->query->neighbors;
    size_t k = np_min_size(result->k, set->rows[1].count - !set->two_sets);
    if (k > 0)
        tiny->plan->kernels->nearest(set, k, result);
    for (size_t point = 0; k < result->k && point < set->rows[0].count; point++) {
        size_t place = np_row(set->rows[0], point) * result->k + k;
        np_clear_neighbors(result->index + place, result->distance + place, result->k - k);
    }
}

static const np_tiny_hits *all_within_radius(np_tiny *tiny, size_t point) {
    tiny->plan->kernels->between(&tiny->set, point, 0, 0, tiny->query->radius, &tiny->hits);
    return &tiny->hits;
}

/* Groups grow in the order of their lowest core points, so the first to reach a point has the
 * lowest label. Each point is searched once. */
static void find_groups(np_tiny *tiny) {
    const np_query *query = tiny->query;
    np_rows rows = tiny->set.rows[0];
    int64_t labels[NP_TINY_POINTS];
    bool is_core[NP_TINY_POINTS], searched[NP_TINY_POINTS] = {0};
    uint32_t waiting[NP_TINY_POINTS + 1];
    for (size_t point = 0; point < rows.count; point++)
        labels[point] = -1;
    for (uint32_t seed = 0; seed < rows.count; seed++) {
        int64_t label = (int64_t)np_row(rows, seed);
        size_t count = !searched[seed];
        waiting[0] = seed;
        searched[seed] = true;
        while (count > 0) {
            uint32_t point = waiting[--count];
            const np_tiny_hits *hits = all_within_radius(tiny, point);
            is_core[point] = hits->count >= query->min_points;
            for (size_t hit = 0; is_core[point] && hit < hits->count; hit++) {
                uint32_t reached = waiting[count] = hits->places[hit];
                labels[reached] = labels[reached] < 0 ? label : labels[reached];
                count += !searched[reached];
                searched[reached] = true;
            }
        }
    }
    for (size_t point = 0; point < rows.count; point++) {
        query->labels[np_row(rows, point)] = labels[point];
        if (query->is_core)
            query->is_core[np_row(rows, point)] = is_core[point];
    }
}

static void thin(np_tiny *tiny) {
    np_rows rows = tiny->set.rows[0];
    int64_t *labels = tiny->query->labels;
    bool dropped[NP_TINY_POINTS] = {0};
    for (size_t point = 0; point < rows.count; point++) {
        if (dropped[point])
            continue;
        int64_t label = labels[np_row(rows, point)] = (int64_t)np_row(rows, point);
        const np_tiny_hits *hits = np_tiny_partners(tiny, point, tiny->query->radius);
        for (size_t hit = 0; hit < hits->count; hit++) {
            if (!dropped[hits->places[hit]])
                labels[np_row(rows, hits->places[hit])] = label;
            dropped[hits->places[hit]] = true;
        }
    }
}

static void count_partners(np_tiny *tiny) {
    np_rows rows = tiny->set.rows[0];
    for (size_t point = 0; point < rows.count; point++)
        tiny->query->partner_counts[np_row(rows, point)] =
            (int64_t)all_within_radius(tiny, point)->count - !tiny->set.two_sets;
}

void np_tiny_answer_in_place(np_tiny *tiny) {
    if (tiny->query->kind == NP_QUERY_COUNT)
        count_pairs(tiny);
    else if (tiny->query->kind == NP_QUERY_NEIGHBORS)
        find_neighbors(tiny);
    else if (tiny->query->kind == NP_QUERY_GROUPS)
        find_groups(tiny);
    else if (tiny->query->kind == NP_QUERY_PARTNERS)
        count_partners(tiny);
    else
        thin(tiny);
}
