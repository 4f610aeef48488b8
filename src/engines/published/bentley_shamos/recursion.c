/* The recursion of every theorem: a problem on N points in k dimensions becomes two on the sides of
 * a cut plane, and one in k - 1 dimensions on the points of the slab around the plane. */
#include "engines/published/bentley_shamos/search.h"

enum { FEW_POINTS = 32 };

/* One side of a cut, in order of distance from the plane. */
typedef struct {
    np_bs_list list;
    size_t nearest, count;
    size_t step; /* 1 or -1, modulo the range of size_t */
} side;

static size_t rank_on(side from, size_t place) {
    return from.nearest + place * from.step;
}

/* Gaps are measured between points, never to the plane, so that rounding cannot lose a pair. */
static double gap_across(const np_bs_search *search, side from, size_t place) {
    return np_bs_interval(&search->work.set, from.list, rank_on(from, place),
                          from.nearest - from.step);
}

/* The slab's points are marked in the workspace. */
typedef struct {
    size_t count;
    double delta;   /* the greatest of its seekers' */
    bool has_roles; /* an earlier plane has made each point a seeker or a target for good */
} slab;

static bool admit(np_bs_search *search, slab *into, uint32_t point, bool as_seeker) {
    if (into->has_roles && search->is_seeker[point] != as_seeker)
        return false;
    search->is_seeker[point] = as_seeker;
    search->work.marks[point] = 1;
    into->count++;
    return true;
}

/* The seekers that lie within their delta of the other side. */
static void admit_seekers(np_bs_search *search, side from, slab *into) {
    for (NP_EACH(place, from.count, search->work.set.call)) {
        uint32_t point = from.list.points[rank_on(from, place)];
        double delta = np_bs_delta(search, point);
        if (gap_across(search, from, place) <= delta) {
            if (admit(search, into, point, true))
                into->delta = np_max(into->delta, delta);
        } else if (search->goal != NP_BS_NEIGHBORS) {
            break; /* the rest are farther, and have the same delta */
        }
    }
}

/* The targets that one of those seekers might reach. */
static void admit_targets(np_bs_search *search, side from, slab *into) {
    for (NP_EACH(place, from.count, search->work.set.call)) {
        if (gap_across(search, from, place) > into->delta)
            break;
        admit(search, into, from.list.points[rank_on(from, place)], false);
    }
}

/* The pairs with a seeker on one side of the cut and a target on the other. Keeping the roles apart
 * stands for the paper's check that a pair straddles every plane. */
static bool solve_slab(np_bs_search *search, const np_bs_collection *collection, np_bs_cut cut,
                       side seekers, side targets) {
    slab near = {.delta = -1, .has_roles = np_bs_is_projection(search, collection)};
    admit_seekers(search, seekers, &near);
    admit_targets(search, targets, &near);
    if (near.count == 0)
        return np_ok(search->work.set.call);
    search->projected += near.count;
    np_bs_collection projection;
    return np_bs_project(&search->work, collection, cut, near.count, &projection) &&
           np_bs_solve(search, &projection);
}

/* The pairs with one point in A and one in B. Seekers may lie on either side in a projection, and
 * for neighbours. Otherwise those of A will do. */
static bool solve_across(np_bs_search *search, const np_bs_collection *collection, np_bs_cut cut) {
    np_bs_list list = collection->lists[cut.list];
    side a = {list, cut.rank - 1, cut.rank, (size_t)-1};
    side b = {list, cut.rank, collection->count - cut.rank, 1};
    bool both_ways = np_bs_is_projection(search, collection) || search->goal == NP_BS_NEIGHBORS;
    return solve_slab(search, collection, cut, a, b) &&
           (!both_ways || solve_slab(search, collection, cut, b, a));
}

static bool has_few_in_one_role(const np_bs_search *search, const np_bs_collection *projection) {
    size_t seekers = 0;
    for (NP_EACH(rank, projection->count, search->work.set.call))
        seekers += search->is_seeker[projection->lists[0].points[rank]];
    return np_min_size(seekers, projection->count - seekers) <= FEW_POINTS / 2;
}

static bool is_base_case(const np_bs_search *search, const np_bs_collection *collection) {
    size_t projections = search->work.set.dimension - collection->k;
    return collection->k == 1 || collection->count <= FEW_POINTS ||
           projections == NP_BS_MAX_PROJECTIONS ||
           (projections > 0 && has_few_in_one_role(search, collection));
}

bool np_bs_solve(np_bs_search *search, const np_bs_collection *collection) {
    if (search->delta < 0) /* nothing is closer than a duplicate */
        return true;
    if (is_base_case(search, collection))
        return np_bs_scan(search, collection);

    /* Cut the points by a plane into A and B, solve each, and then solve the slab between them. */
    np_bs_cut_rule *rule =
        np_bs_is_projection(search, collection) ? search->method.projected_cut : search->method.cut;
    np_bs_cut cut = rule(&search->work.set, collection);
    np_bs_collection a, b;
    return np_bs_divide(&search->work, collection, cut, &a, &b) && np_bs_solve(search, &a) &&
           np_bs_solve(search, &b) && solve_across(search, collection, cut);
}
