/* Estimates of time, in cycles. They were fitted with bench/paths.py on AVX-512, and their ratios
 * hold on AVX2. */
#include "engines/dense/costs.h"

#include "base/paths.h"
#include "engines/index.h"

enum {
    FEWEST_AXES = 8,
    WIDE = 32, /* from this many axes, building a tree costs far more than coding its points */
    FEWEST_PAIRS_IF_WIDE = 1 << 8,
    FEWEST_PRODUCTS_IF_NARROW = 1 << 23,
    MOST_DIRECT_COLUMNS = 4,
    MOST_WITHOUT_SURVEY = 16,
    MOST_FEW_COLUMNS = 22 * NP_PANEL,
    LONGEST_LIST = 2048,  /* their candidates take nearly twice the result's memory */
    MOST_MIN_POINTS = 128 /* of a spanning tree, whose lists would outweigh the points */
};

#define SETUP_SHARE 0.1   /* of a search's time, for what may or may not shorten it */
#define MOST_PASSING 0.95 /* past this, a tree settles whole nodes */
#define HIT_COST 100.0    /* of a pair that passes a projection, and gets its whole product */

np_need np_need_of(const np_problem *problem, const np_query *query) {
    static const double unlimited = INFINITY;
    double fewer = (double)np_min_size(problem->sets[0].count, problem->sets[1].count);
    switch (query->kind) {
    case NP_QUERY_CLOSEST:
        return (np_need){query->kind, &unlimited, 0,
                         (double)query->k * (2 - problem->two_sets) / fewer, false};
    case NP_QUERY_SPANNING_TREE:
        return (np_need){query->kind, &unlimited, 0,
                         query->min_points > MOST_MIN_POINTS
                             ? DBL_MAX
                             : (double)np_listed_for_tree(query->min_points),
                         true};
    case NP_QUERY_NEIGHBORS:
        return (np_need){
            query->kind, &query->radius, 0,
            np_min((double)query->k, (double)(problem->sets[1].count - !problem->two_sets)), true};
    case NP_QUERY_FARTHEST:
    case NP_QUERY_RANKS: /* neighbours show whether a tree prunes at all */
        return (np_need){query->kind, &unlimited, 0, NP_USUAL_PARTNERS, false};
    case NP_QUERY_COUNT:
        return (np_need){query->kind, &query->radii[query->radius_count - 1], 0, INFINITY, false};
    default:
        return query->row_radii ? (np_need){query->kind, query->row_radii, 1, INFINITY, true}
                                : (np_need){query->kind, &query->radius, 0, INFINITY, false};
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
    return !packing || np_tree_is_quicker(packing, problem->sets[!larger].count, widest);
}

bool np_plan_may_be_dense(const np_problem *problem, const np_need *need) {
    if (!np_dense_serves(&problem->space) ||
        (isfinite(need->partners) && need->own_limits && need->partners > LONGEST_LIST))
        return false;
    size_t fewer = np_min_size(problem->sets[0].count, problem->sets[1].count);
    bool has_codes = packing_of(problem, 0) || packing_of(problem, 1);
    bool is_large = problem->space.axes >= WIDE || has_codes
                        ? problem->pair_count >= FEWEST_PAIRS_IF_WIDE
                        : problem->pair_count >= FEWEST_PRODUCTS_IF_NARROW / problem->space.axes &&
                              np_plan_survey(fewer);
    return np_takes(&problem->call, NP_PATH_DENSE,
                    is_large && !is_for_kept_tree(problem, need) &&
                        (problem->space.axes >= WIDE || !np_wants_far_pairs(need->kind)));
}

double np_plan_pair_cost(size_t axes, size_t size, double passing) {
    return (double)(size + 8) / 32 + np_max(passing, 0) * (HIT_COST + (double)axes / 8);
}

/* The share of the pairs that a tree compares. Boxes fit a ball ever more loosely as the axes grow
 * in number. */
static double share_compared(const np_problem *problem, const np_survey *survey) {
    const double LOOSENESS = 3, LOOSENESS_PER_AXIS = 0.053, LEAST_PARTNERS = 3;
    double near = survey->near + LEAST_PARTNERS / (double)problem->sets[1].count;
    return np_min(near * (LOOSENESS + LOOSENESS_PER_AXIS * (double)problem->space.axes), 1);
}

/* The entries of all the points' lists of neighbours, or the closest pairs. */
static double ranked_pairs(const np_problem *problem, const np_need *need) {
    return isfinite(need->partners) ? (double)problem->sets[0].count * need->partners : 0;
}

static double tree_cost(const np_problem *problem, const np_need *need, const np_survey *survey) {
    /* For each coordinate of a point that is built into a tree, and of a pair that is compared. */
    const double BUILDING = 32, COMPARING = problem->space.norm == NP_L2 ? 0.136 : 0.27;
    /* For each pair of the result, times the root of the axes. */
    const double RANKING = 46, LISTING = 9;
    const double OWN_LIMITS = 1.6;
    double axes = (double)problem->space.axes, pairs = (double)problem->pair_count, unbuilt = 0;
    for (size_t set = 0; set <= problem->two_sets; set++)
        unbuilt += has_tree(problem, set) ? 0 : (double)problem->sets[set].count;
    double comparing = pairs * share_compared(problem, survey) * axes * COMPARING *
                       (need->own_limits ? OWN_LIMITS : 1);
    double writing = need->own_limits * ranked_pairs(problem, need) * RANKING +
                     (need->kind == NP_QUERY_WITHIN) * pairs * survey->passing * LISTING;
    return unbuilt * axes * BUILDING + comparing + writing * sqrt(axes);
}

static double dense_cost(const np_problem *problem, const np_need *need, const np_survey *survey) {
    const double CODING = 270, CODING_PER_AXIS = 1.7;             /* for each point */
    const double MULTIPLYING = 0.5, MULTIPLYING_PER_AXIS = 0.032; /* for each pair */
    const double BOUNDING = 42; /* for each that passes the screen */
    const double MEASURING = 160, MEASURING_PER_AXIS = 0.25;
    const double HITS_PER_RANKED =
        4; /* for each factor e by which the limits must fall from all pairs */
    const double PROJECTED_SHARE = 0.06, TREE_ROUNDS = 7, LISTED_SHARE = 0.3;
    double axes = (double)problem->space.axes, pairs = (double)problem->pair_count, uncoded = 0;
    for (size_t set = 0; set <= problem->two_sets; set++)
        uncoded += packing_of(problem, set) ? 0 : (double)problem->sets[set].count;

    /* Where a tree prunes, so does a small projection. */
    bool projects =
        problem->space.norm == NP_L2 && axes >= WIDE && share_compared(problem, survey) < 0.5;
    double size = projects ? NP_LEAST_PROJECTION + PROJECTED_SHARE * axes : axes;
    double ranked = ranked_pairs(problem, need);
    double first_hits =
        ranked > 0 && need->own_limits ? NP_PANEL * (double)problem->sets[0].count : 0;
    bool is_guessed = need->own_limits && need->partners > NP_PANEL;
    double falls = np_min(log(1 + pairs / (1 + ranked)), is_guessed ? 2.5 : 7);
    double bounded = pairs * survey->screened + ranked * HITS_PER_RANKED * falls + first_hits;
    double measured =
        ranked +
        pairs * (survey->unsure * (need->kind == NP_QUERY_SPANNING_TREE ? TREE_ROUNDS : 1) +
                 (need->kind == NP_QUERY_WITHIN) * survey->passing * LISTED_SHARE);
    return uncoded * (CODING + CODING_PER_AXIS * axes) +
           pairs * (MULTIPLYING + MULTIPLYING_PER_AXIS * size) + bounded * BOUNDING +
           measured * (MEASURING + MEASURING_PER_AXIS * axes);
}

bool np_plan_dense(const np_problem *problem, const np_need *need, const np_survey *survey) {
    const double LEAST_COMPARED = 0.3, MOST_UNSURE = 0.1;
    bool is_cheaper = survey->passing < MOST_PASSING &&
                      dense_cost(problem, need, survey) < tree_cost(problem, need, survey);
    /* Far pairs are screened as quickly as near ones, but a tree compares them as doubles. */
    bool tree_is_blind = problem->space.axes >= WIDE && survey->unsure < MOST_UNSURE &&
                         share_compared(problem, survey) > LEAST_COMPARED;
    return np_takes(&problem->call, NP_PATH_DENSE,
                    np_wants_far_pairs(need->kind)
                        ? tree_is_blind
                        : is_cheaper || (need->kind == NP_QUERY_COUNT && tree_is_blind));
}

bool np_plan_may_pack(const np_problem *problem) {
    const size_t FEWEST_IF_NARROW = 4096;
    size_t count = problem->sets[0].count;
    return np_dense_serves(&problem->space) && np_plan_survey(count) &&
           np_takes(&problem->call, NP_PATH_PACKING,
                    problem->space.axes >= WIDE || count >= FEWEST_IF_NARROW);
}

/* What the codes save a point on its own, for each point of an index that also has a tree. */
static double saving_over_kept_tree(const np_problem *problem, const np_survey *survey) {
    const double WALKING_PER_AXIS = 0.5;
    size_t axes = problem->space.axes;
    return share_compared(problem, survey) * (double)axes * WALKING_PER_AXIS -
           2 * np_plan_pair_cost(axes, axes, 0);
}

bool np_plan_packing(const np_problem *problem, const np_survey *survey) {
    const double LEAST_NEAR = 0.02, MOST_UNSURE = 0.1;
    bool tree_is_slow = problem->space.axes >= WIDE ? survey->near > LEAST_NEAR
                                                    : saving_over_kept_tree(problem, survey) > 0;
    return np_takes(&problem->call, NP_PATH_PACKING, tree_is_slow && survey->unsure <= MOST_UNSURE);
}

/* With few axes, a tree still prunes well at a share of the distance to a point's neighbours. */
void np_plan_kept_tree(const np_problem *problem, const np_survey *survey, np_packing *packing) {
    const double SHARE = 0.4, READING_A_ROW = 6;
    double length = SHARE * survey->reach,
           saving = np_max(saving_over_kept_tree(problem, survey), 0.01);
    packing->has_tree = problem->space.axes < WIDE;
    packing->tree_reach = problem->space.geometry->is_cosine ? length * length : length;
    packing->fewest_queries =
        np_takes(&problem->call, NP_PATH_PACKING, false) ? 0 : READING_A_ROW / saving;
}

double np_plan_whole_cost(const np_problem *problem) {
    size_t axes = problem->space.axes;
    return np_takes(&problem->call, NP_PATH_PROJECTION, false) ? INFINITY
                                                               : np_plan_pair_cost(axes, axes, 0);
}

bool np_plan_try_narrow(const np_problem *problem, size_t size) {
    const size_t FEWEST_NARROW_AXES = 48;
    const np_space *space = &problem->space;
    return space->norm == NP_L2 && space->axes <= NP_MOST_NARROW_AXES &&
           np_takes(&problem->call, NP_PATH_NARROW, size >= FEWEST_NARROW_AXES);
}

double np_plan_narrow_cost(const np_problem *problem, size_t size, double passing) {
    const double SHARE_OF_WIDE = 0.44, NARROWING_PER_AXIS = 0.5;
    size_t axes = problem->space.axes;
    double points = (double)(problem->sets[0].count + problem->two_sets * problem->sets[1].count);
    if (np_takes(&problem->call, NP_PATH_NARROW, false)) /* it is forced */
        return np_plan_pair_cost(axes, size, 0) / 64;
    return np_plan_pair_cost(axes, (size_t)(SHARE_OF_WIDE * (double)size), passing) +
           points * (double)size * NARROWING_PER_AXIS / (double)problem->pair_count;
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
