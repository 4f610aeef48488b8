/* The problem on a line, where the recursion ends: the pairs that are within delta along one axis
 * are checked in the original space. In the plane, this is Theorem 1's scan of the slab. */
#include "collect/results.h"
#include "engines/published/bentley_shamos/search.h"

/* Ties are of no interest, which keeps duplicates and lattices sparse. */
static double just_short_of(double distance) {
    return distance > 0 ? np_from_bits(np_bits(distance) - 1) : -1;
}

static void report(np_bs_search *search, uint32_t seeker, uint32_t target, double distance) {
    const np_point_set *set = &search->work.set;
    if (search->goal == NP_BS_CLOSEST) {
        search->closest = np_pair_item(set, seeker, target, distance);
        search->delta = just_short_of(distance);
    } else if (search->goal == NP_BS_NEIGHBORS) {
        search->neighbors->distance[set->given_index[seeker]] = distance;
        search->neighbors->index[set->given_index[seeker]] = set->given_index[target];
        search->deltas[seeker] = just_short_of(distance);
    } else if (search->pairs) {
        nearpair_pair pair = np_pair_of(np_pair_item(set, seeker, target, distance));
        search->pairs->i[search->found] = pair.i;
        search->pairs->j[search->found] = pair.j;
        search->pairs->distance[search->found++] = distance;
    } else if (++search->found % NP_STRETCH == 0) {
        np_afford_pairs(set->call, search->found, search->pair_bytes);
    }
}

NP_INLINE bool check_pair(np_bs_search *search, uint32_t seeker, uint32_t target) {
    np_bs_workspace *work = &search->work;
    double distance = np_distance_in(&work->set, seeker, target);
    search->distances++;
    if (distance <= np_bs_delta(search, seeker))
        report(search, seeker, target, distance);
    return np_pace(work->set.call, &work->tally, work->set.dimension);
}

/* Checks the targets from `rank` up to `end`, upward or downward, for as long as they are within
 * the seeker's delta along the line. */
NP_INLINE bool walk(np_bs_search *search, uint32_t seeker, np_bs_list targets, ptrdiff_t rank,
                    ptrdiff_t end, ptrdiff_t direction) {
    const np_point_set *set = &search->work.set;
    double origin = np_row(set, seeker)[targets.axis];
    for (; rank != end; rank += direction) {
        double gap = fabs(np_bs_coordinate(set, targets, (size_t)rank) - origin);
        if (gap > np_bs_delta(search, seeker))
            break;
        if (!check_pair(search, seeker, targets.points[rank]))
            return false;
    }
    return true;
}

/* Every point seeks every other. Only for neighbours does a pair matter from both ends. */
static bool scan_points(np_bs_search *search, np_bs_list line, size_t count) {
    for (NP_EACH(rank, count, search->work.set.call)) {
        uint32_t point = line.points[rank];
        if (!walk(search, point, line, (ptrdiff_t)rank + 1, (ptrdiff_t)count, 1))
            return false;
        if (search->goal == NP_BS_NEIGHBORS &&
            !walk(search, point, line, (ptrdiff_t)rank - 1, -1, -1))
            return false;
    }
    return np_ok(search->work.set.call);
}

/* Each seeker walks both ways along a list of the targets alone. */
static bool scan_projection(np_bs_search *search, const np_bs_collection *projection,
                            np_bs_list line) {
    np_call *call = search->work.set.call;
    uint32_t *points = np_bs_scratch(&search->work, projection, projection->count * sizeof *points);
    if (!points)
        return false;
    ptrdiff_t count = 0, passed = 0;
    for (NP_EACH(rank, projection->count, call)) {
        points[count] = line.points[rank];
        count += !search->is_seeker[line.points[rank]];
    }
    if (!np_ok(call))
        return false;
    np_bs_list targets = {points, line.axis};
    for (NP_EACH(rank, projection->count, call)) {
        uint32_t point = line.points[rank];
        if (!search->is_seeker[point])
            passed++;
        else if (!walk(search, point, targets, passed, count, 1) ||
                 !walk(search, point, targets, passed - 1, -1, -1))
            return false;
    }
    return np_ok(call);
}

static np_bs_list longest_list(const np_point_set *set, const np_bs_collection *collection) {
    np_bs_list longest = collection->lists[0];
    size_t last = collection->count - 1;
    for (size_t list = 1; list < collection->k; list++)
        if (np_bs_interval(set, collection->lists[list], 0, last) >
            np_bs_interval(set, longest, 0, last))
            longest = collection->lists[list];
    return longest;
}

static bool report_progress(np_bs_search *search, size_t points) {
    enum { POINTS_PER_REPORT = 1 << 14 };
    const np_point_set *set = &search->work.set;
    search->points_done += points;
    return search->points_done % POINTS_PER_REPORT >= points ||
           np_progress(set->call, (double)search->points_done / (double)set->count);
}

bool np_bs_scan(np_bs_search *search, const np_bs_collection *collection) {
    np_bs_list line = longest_list(&search->work.set, collection);
    if (np_bs_is_projection(search, collection))
        return scan_projection(search, collection, line);
    return report_progress(search, collection->count) &&
           scan_points(search, line, collection->count);
}
