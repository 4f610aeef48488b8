/* Estimates of time, in cycles. They were fitted with bench/paths.py on AVX-512, and their ratios
 * hold on AVX2. */
#include "engines/dense/costs.h"

#include "base/paths.h"
#include "engines/dense/packing.h"
#include "engines/index.h"

enum {
    FEWEST_AXES = 8,
    WIDE = 32, /* from this many axes, building a tree costs far more than coding its points */
    FEWEST_PAIRS_IF_WIDE = 1 << 8,
    FEWEST_PAIRS_IF_NARROW = 1 << 21,
    MOST_DIRECT_COLUMNS = 4,
    MOST_WITHOUT_SURVEY = 16,
    MOST_FEW_COLUMNS = 22 * NP_PANEL,
    LONGEST_LIST = 2048,  /* their candidates take nearly twice the result's memory */
    MOST_MIN_POINTS = 128 /* of a spanning tree, whose lists would outweigh the points */
};

#define SETUP_SHARE 0.1  /* of a search's time, for what may or may not shorten it */
#define MOST_UNSURE 0.03 /* a tree's kernels measure a pair 30 times as fast as a dense search */
#define MOST_PASSING 0.5 /* past this, a tree's whole nodes win */
#define HIT_COST 100.0

np_need np_need_of(const np_problem *problem, const np_query *query) {
    static const double unlimited = INFINITY;
    double fewer = (double)np_min_size(problem->sets[0].count, problem->sets[1].count);
    switch (query->kind) {
    case NP_QUERY_CLOSEST:
        return (np_need){&unlimited, 0, (double)query->k * (2 - problem->two_sets) / fewer, false};
    case NP_QUERY_SPANNING_TREE:
        return (np_need){&unlimited, 0,
                         query->min_points > MOST_MIN_POINTS
                             ? DBL_MAX
                             : (double)np_listed_for_tree(query->min_points),
                         true};
    case NP_QUERY_NEIGHBORS:
        return (np_need){
            &query->radius, 0,
            np_min((double)query->k, (double)(problem->sets[1].count - !problem->two_sets)), true};
    case NP_QUERY_COUNT:
        return (np_need){&query->radii[query->radius_count - 1], 0, INFINITY, false};
    default:
        return query->row_radii ? (np_need){query->row_radii, 1, INFINITY, true}
                                : (np_need){&query->radius, 0, INFINITY, false};
    }
}

bool np_dense_serves(const np_space *space) {
    return space->axes >= FEWEST_AXES && np_can_code(space);
}

bool np_plan_few_columns(const np_problem *problem, size_t columns) {
    return problem->two_sets && columns <= MOST_FEW_COLUMNS &&
           np_takes(&problem->call, NP_PATH_STREAMED_ROWS, true);
}

bool np_plan_direct(const np_problem *problem, size_t columns) {
    return problem->two_sets && columns <= MOST_DIRECT_COLUMNS && problem->space.norm == NP_L2 &&
           np_takes(&problem->call, NP_PATH_DIRECT, true);
}

bool np_plan_survey(size_t columns) {
    return columns > MOST_WITHOUT_SURVEY;
}

static bool has_tree(const np_problem *problem, size_t set) {
    return problem->indexes[set] && problem->indexes[set]->tree.root;
}

static const np_packing *packing_of(const np_problem *problem, size_t set) {
    return problem->indexes[set] ? np_packing_for(problem->indexes[set]->packing, &problem->space)
                                 : NULL;
}

/* An index has been surveyed already, and a few points cannot pay for another survey. */
static bool is_for_kept_tree(const np_problem *problem, const np_need *need) {
    size_t larger = problem->sets[1].count >= problem->sets[0].count;
    if (!problem->two_sets || !has_tree(problem, larger) ||
        problem->sets[!larger].count > MOST_FEW_COLUMNS)
        return false;
    const np_packing *packing = packing_of(problem, larger);
    double widest = 0;
    for (size_t point = 0; point < np_min_size(problem->sets[0].count, MOST_FEW_COLUMNS); point++)
        widest = np_max(widest, need->radii[point * need->radius_stride]);
    return !packing || widest <= packing->tree_reach;
}

bool np_plan_may_be_dense(const np_problem *problem, const np_need *need) {
    if (!np_dense_serves(&problem->space) ||
        (isfinite(need->partners) && need->own_limits && need->partners > LONGEST_LIST))
        return false;
    size_t fewer = np_min_size(problem->sets[0].count, problem->sets[1].count);
    bool has_codes = packing_of(problem, 0) || packing_of(problem, 1);
    bool is_large = problem->space.axes >= WIDE || has_codes
                        ? problem->pair_count >= FEWEST_PAIRS_IF_WIDE
                        : problem->pair_count >= FEWEST_PAIRS_IF_NARROW && np_plan_survey(fewer);
    return np_takes(&problem->call, NP_PATH_DENSE, is_large && !is_for_kept_tree(problem, need));
}

double np_plan_pair_cost(size_t axes, size_t size, double passing) {
    return (double)(size + 8) / 32 + np_max(passing, 0) * (HIT_COST + (double)axes / 8);
}

/* The share of the pairs that a tree compares. Boxes fit a ball ever more loosely as the axes grow
 * in number. */
static double share_compared(const np_space *space, const np_survey *survey) {
    return np_min(survey->near * (2 + (double)space->axes / 4), 1);
}

static double tree_cost(const np_problem *problem, const np_need *need, const np_survey *survey) {
    const double BUILDING = 25, OWN_LIMITS = 1.7, WIDE_LISTS = 2, LISTING = 120;
    double axes = (double)problem->space.axes, unbuilt = 0;
    for (size_t set = 0; set <= problem->two_sets; set++)
        unbuilt += has_tree(problem, set) ? 0 : (double)problem->sets[set].count;
    double each_pair =
        (2 + axes / (problem->space.norm == NP_L2 ? 20 : 8)) * (need->own_limits ? OWN_LIMITS : 1);
    double cost = unbuilt * axes * BUILDING +
                  (double)problem->pair_count * share_compared(&problem->space, survey) * each_pair;
    if (!need->own_limits || isinf(need->partners))
        return cost;
    return cost * (axes > 64 ? WIDE_LISTS : 1) +
           (double)problem->sets[0].count * need->partners * LISTING * sqrt(axes);
}

static double dense_cost(const np_problem *problem, const np_need *need, const np_survey *survey) {
    const np_space *space = &problem->space;
    double pairs = (double)problem->pair_count, uncoded = 0, hits = pairs * survey->passing;
    for (size_t set = 0; set <= problem->two_sets; set++)
        uncoded += packing_of(problem, set) ? 0 : (double)problem->sets[set].count;
    /* Where a tree prunes, so does a small projection. */
    bool projects =
        space->norm == NP_L2 && space->axes >= WIDE && share_compared(space, survey) < 0.5;
    size_t size = projects ? NP_LEAST_PROJECTION : space->axes;
    if (isfinite(need->partners)) /* limits start infinite, and take a while to fall */
        hits = (double)problem->sets[0].count *
               (need->own_limits ? NP_PANEL + 20 * need->partners : 8 * need->partners);
    return uncoded * (100 + 2 * (double)space->axes) + pairs * np_plan_pair_cost(size, size, 0) +
           hits * HIT_COST;
}

bool np_plan_dense(const np_problem *problem, const np_need *need, const np_survey *survey) {
    bool codes_decide = survey->unsure <= MOST_UNSURE && survey->passing < MOST_PASSING;
    double doubt = problem->space.axes < WIDE ? 0.7 : 1;
    return np_takes(&problem->call, NP_PATH_DENSE,
                    codes_decide && dense_cost(problem, need, survey) <
                                        doubt * tree_cost(problem, need, survey));
}

bool np_plan_may_pack(const np_problem *problem) {
    const size_t FEWEST_IF_NARROW = 4096;
    size_t count = problem->sets[0].count;
    return np_dense_serves(&problem->space) && np_plan_survey(count) &&
           np_takes(&problem->call, NP_PATH_PACKING,
                    problem->space.axes >= WIDE || count >= FEWEST_IF_NARROW);
}

bool np_plan_packing(const np_problem *problem, const np_survey *survey) {
    const double LEAST_NEAR = 0.02;
    return np_takes(&problem->call, NP_PATH_PACKING,
                    survey->unsure <= MOST_UNSURE && survey->near > LEAST_NEAR);
}

/* With few axes, a tree still prunes well at a share of the distance to a point's neighbours. */
double np_plan_tree_reach(const np_problem *problem, const np_survey *survey) {
    const double SHARE = 0.4;
    double length = SHARE * survey->reach;
    return problem->space.axes >= WIDE          ? -1
           : problem->space.geometry->is_cosine ? length * length
                                                : length;
}

double np_plan_whole_cost(const np_problem *problem) {
    size_t axes = problem->space.axes;
    return np_takes(&problem->call, NP_PATH_PROJECTION, false) ? INFINITY
                                                               : np_plan_pair_cost(axes, axes, 0);
}

static bool projection_may_pay(const np_problem *problem, size_t size, double cost) {
    const np_space *space = &problem->space;
    double points = (double)np_max_size(problem->sets[0].count, problem->sets[1].count);
    double pairs = (double)problem->pair_count;
    double finding = (double)size * (double)space->axes * np_min(points, NP_AXES_SAMPLE) / 2;
    double projecting = points * (double)size * (16 + (double)space->axes / 24);
    return space->norm == NP_L2 && size <= NP_MAX_PROJECTION && 2 * size <= space->axes &&
           np_plan_pair_cost(space->axes, size, 0) + projecting / pairs < 0.9 * cost &&
           finding < SETUP_SHARE * cost * pairs;
}

bool np_plan_try_projection(const np_problem *problem, size_t size, double cost) {
    return np_takes(&problem->call, NP_PATH_PROJECTION, true) &&
           projection_may_pay(problem, size, cost);
}

bool np_plan_order(const np_problem *problem) {
    return !problem->two_sets && np_takes(&problem->call, NP_PATH_ORDER, true) &&
           projection_may_pay(problem, NP_LEAST_PROJECTION, np_plan_whole_cost(problem));
}
