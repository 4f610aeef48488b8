/* Prepares the codes, the order and the projection, as far as the planner says that they pay. */
#include "engines/dense/search.h"

#include "base/memory.h"
#include "engines/dense/bits/rows.h"
#include "engines/dense/costs.h"
#include "engines/index.h"

static void choose_sides(np_problem *problem, bool own_limits, np_dense_search *search) {
    bool swapped = !own_limits && problem->sets[1].count < problem->sets[0].count;
    *search = (np_dense_search){.problem = problem, .call = &problem->call};
    for (size_t side = 0; side < 2; side++) {
        search->sets[side] = problem->two_sets && side != swapped;
        search->counts[side] = problem->sets[search->sets[side]].count;
        search->given[side] = problem->sets[side];
    }
    search->few_columns = np_plan_few_columns(problem, search->counts[0]);
}

static bool order_points(np_dense_search *search) {
    np_call *call = search->call;
    size_t count = search->counts[0];
    np_codes projected;
    if (!np_find_axes(call, &search->coder, search->codes, count, NP_LEAST_PROJECTION,
                      &search->axes) ||
        !np_project(call, &search->coder, &search->axes, search->codes, count, NP_LEAST_PROJECTION,
                    &projected) ||
        !np_order_points(call, &projected, count, &search->order))
        return false;
    np_free_codes(call, &projected);
    return true;
}

static bool encode_sides(np_dense_search *search, const np_packing *kept) {
    np_problem *problem = search->problem;
    np_codes *codes = search->codes;
    np_phase(search->call, "build");
    codes[1] = kept ? kept->codes : np_codes_of(&search->coder);
    if (!kept && !search->few_columns &&
        !np_encode_points(problem, &search->coder, search->sets[1], NULL, search->counts[1],
                          &codes[1]))
        return false;
    codes[0] = codes[1];
    if (problem->two_sets && !np_encode_points(problem, &search->coder, search->sets[0], NULL,
                                               search->counts[0], &codes[0]))
        return false;
    memcpy(search->screened, codes, sizeof search->screened);
    if (!search->few_columns || !kept)
        return true;
    if (kept->projected.axes) {
        search->screened[1] = kept->projected;
        if (!np_project(search->call, &search->coder, &kept->axes, codes, search->counts[0],
                        kept->projected.axes, search->screened))
            return false;
    }
    if (!kept->narrow.values || !search->narrow_kernels)
        return true;
    search->narrow[1] = kept->narrow;
    search->narrow_share = kept->narrow_share;
    return np_narrow_points(search->call, search->narrow_kernels, search->screened,
                            search->counts[0], search->narrow);
}

static bool read_columns(np_dense_search *search) {
    size_t axes = search->coder.space.axes;
    double *columns =
        np_allocate_zeroed(search->call, search->counts[0] + 1, axes * sizeof *columns);
    for (size_t column = 0; columns && column < search->counts[0]; column++)
        if (!np_row_is_valid(&search->coder, &search->problem->sets[search->sets[0]], column,
                             columns + column * axes))
            return np_reject_points(search->problem);
    search->direct = columns;
    return columns != NULL;
}

/* An index's points are read where they lie, unless all of them must be coded. */
static bool restore_uncoded(const np_dense_search *search, const np_packing *kept) {
    np_problem *problem = search->problem;
    for (size_t set = 0; set < 2; set++)
        if (problem->sets[set].type == NEARPAIR_INDEX &&
            !(kept && (set == search->sets[1] || !problem->two_sets)))
            problem->sets[set] = search->given[set];
    return np_restore_points(problem);
}

static bool try_begin(np_dense_search *search, const np_need *need) {
    np_problem *problem = search->problem;
    for (size_t set = 0; set <= problem->two_sets; set++)
        if (problem->indexes[set])
            problem->sets[set] = problem->indexes[set]->rows_by_index;
    problem->sets[1] = problem->sets[problem->two_sets];
    const nearpair_index *index = problem->indexes[search->sets[1]];
    const np_packing *kept = index ? np_packing_for(index->packing, &problem->space) : NULL;
    const np_kernels *kernels = np_choose_kernels(search->call);
    if (!kernels)
        return false;
    search->coder =
        kept ? kept->coder
             : (np_coder){.space = problem->space, .padded = np_padded_axes(problem->space.axes)};
    search->narrow_kernels = np_wants_far_pairs(need->kind) ? NULL : np_narrow_kernels_for(kernels);
    search->coder.kernels = kernels->dense;
    search->coder.normalize = kernels->normalize;
    if (!kept && np_plan_direct(problem, search->counts[0]))
        return restore_uncoded(search, kept) && read_columns(search);
    if (!kept && !np_coder_init(problem, search->sets[1], &search->coder))
        return false;
    if (np_plan_survey(search->counts[0]) &&
        !(np_take_survey(problem, &search->coder, search->sets, need, &search->survey) &&
          np_plan_dense(problem, need, &search->survey)))
        return false;
    return restore_uncoded(search, kept) && encode_sides(search, kept) &&
           (np_wants_far_pairs(need->kind) || !np_plan_order(problem) || order_points(search));
}

void np_dense_abandon(const np_dense_search *search) {
    if (search->mark)
        np_free_after(search->call, search->mark);
    memcpy(search->problem->sets, search->given, sizeof search->given);
    search->call->stats.path = "tree";
}

/* No tree serves packed bits, so this never declines. */
static bool begin_with_bits(np_dense_search *search) {
    np_problem *problem = search->problem;
    const np_kernels *kernels = np_choose_kernels(search->call);
    if (!kernels || !np_pack_bits(problem, 0, false) ||
        (problem->two_sets && !np_pack_bits(problem, 1, false)))
        return false;
    problem->sets[1] = problem->sets[problem->two_sets];
    search->bits = np_bit_kernels_for(kernels);
    search->coder =
        (np_coder){.space = problem->space, .padded = np_padded_axes(problem->space.axes)};
    search->few_columns = false;
    search->call->stats.path = "bits";
    return true;
}

bool np_dense_begin(np_problem *problem, const np_query *query, np_dense_search *search) {
    np_call *call = &problem->call;
    np_need need = np_need_of(problem, query);
    double reach = need.radius_stride ? 0 : np_widest_reach(&problem->condition, *need.radii);
    need.radii = need.radius_stride ? need.radii : &reach;
    if (!problem->space.geometry->counts_bits && !np_plan_may_be_dense(problem, &need))
        return false;
    choose_sides(problem, need.own_limits, search);
    search->mark = np_mark(call);
    if (problem->space.geometry->counts_bits)
        return search->mark && begin_with_bits(search);
    if (!search->mark || !try_begin(search, &need)) {
        np_dense_abandon(search);
        return false;
    }
    call->stats.path = search->screened->axes < search->codes->axes ? "projection" : "dense";
    return query->kind == NP_QUERY_CLOSEST || np_wants_far_pairs(query->kind) ||
           np_dense_project(search, NAN);
}

void np_dense_drop_projection(np_dense_search *search) {
    if (search->few_columns || !np_screens_roughly(search))
        return;
    for (size_t side = 0; side <= search->problem->two_sets; side++) {
        np_free_narrow_codes(search->call, &search->narrow[side]);
        if (search->screened->axes < search->codes->axes)
            np_free_codes(search->call, &search->screened[side]);
    }
    memset(search->narrow, 0, sizeof search->narrow);
    memcpy(search->screened, search->codes, sizeof search->screened);
}

/* What the tiles could multiply, and the time for each pair. */
typedef struct {
    size_t size;
    double narrow_share; /* 0 for wide codes */
    double cost;
} screen;

static void try_screen(np_dense_search *search, size_t size, screen *best) {
    size_t axes = search->codes->axes;
    const np_narrow_kernels *narrow =
        np_plan_try_narrow(search->problem, size) ? search->narrow_kernels : NULL;
    if (!narrow && size == axes)
        return;
    np_passing passing = np_share_passing(search->call, &search->coder, narrow, &search->axes, size,
                                          &search->survey);
    /* A sample overstates a small share. */
    double cost =
        np_plan_pair_cost(axes, size, passing.wide - np_min(search->survey.passing, 0.01));
    if (size < axes && cost < best->cost)
        *best = (screen){size, 0, cost};
    if (narrow && (cost = np_plan_narrow_cost(search->problem, size, passing.narrow)) < best->cost)
        *best = (screen){size, passing.narrow_share, cost};
}

/* Tries ever larger projections, while one could still be quicker than the best so far. */
static screen choose_screen(np_dense_search *search) {
    screen best = {search->codes->axes, 0, np_plan_whole_cost(search->problem)};
    try_screen(search, best.size, &best);
    for (size_t size = NP_LEAST_PROJECTION;
         np_plan_try_projection(search->problem, size,
                                best.cost * (1 + (search->narrow_kernels != NULL))) &&
         np_find_axes(search->call, &search->coder, &search->codes[1], search->counts[1], size,
                      &search->axes);
         size *= 2)
        try_screen(search, size, &best);
    return best;
}

static bool make_screen(np_dense_search *search, screen chosen) {
    np_call *call = search->call;
    search->narrow_share = chosen.narrow_share;
    for (size_t side = 0; side <= search->problem->two_sets; side++) {
        if (chosen.size < search->codes->axes) {
            np_project(call, &search->coder, &search->axes, &search->codes[side],
                       search->counts[side], chosen.size, &search->screened[side]);
            call->stats.path = "projection";
        }
        if (chosen.narrow_share > 0 && np_ok(call))
            np_narrow_points(call, search->narrow_kernels, &search->screened[side],
                             search->counts[side], &search->narrow[side]);
    }
    search->screened[1] = search->screened[search->problem->two_sets];
    search->narrow[1] = search->narrow[search->problem->two_sets];
    return np_ok(call);
}

bool np_dense_project(np_dense_search *search, double distance) {
    if (search->few_columns || !search->survey.counts[0])
        return true;
    np_dense_drop_projection(search);
    for (size_t probe = 0; probe < search->survey.counts[0] && !isnan(distance); probe++)
        search->survey.limits[probe] = np_widest_reach(&search->problem->condition, distance);
    np_phase(search->call, "build");
    return make_screen(search, choose_screen(search));
}

static np_packing *try_packing(np_problem *problem) {
    const np_need usual = {NP_QUERY_NEIGHBORS, &(const double){INFINITY}, 0, NP_USUAL_PARTNERS,
                           true};
    np_dense_search search;
    choose_sides(problem, true, &search);
    np_packing *packing = np_allocate(search.call, 1, sizeof *packing);
    if (!packing || !np_coder_init(problem, 0, &search.coder) ||
        !np_take_survey(problem, &search.coder, search.sets, &usual, &search.survey) ||
        !np_plan_packing(problem, &search.survey) || !encode_sides(&search, NULL))
        return NULL;
    search.call->stats.path = "dense";
    search.narrow_kernels = np_narrow_kernels_for(np_recall_kernels(search.call));
    if (!make_screen(&search, choose_screen(&search)))
        return NULL;
    *packing =
        (np_packing){.coder = search.coder,
                     .codes = search.codes[0],
                     .axes = search.axes,
                     .projected = search.screened->axes < search.codes->axes ? search.screened[0]
                                                                             : (np_codes){0},
                     .narrow = search.narrow[0],
                     .narrow_share = search.narrow_share};
    np_plan_kept_tree(problem, &search.survey, packing);
    np_free_survey(search.call, &search.survey);
    return packing;
}

const np_packing *np_dense_pack(np_problem *problem) {
    void *mark = np_plan_may_pack(problem) ? np_mark(&problem->call) : NULL;
    np_packing *packing = mark ? try_packing(problem) : NULL;
    if (mark && !packing)
        np_free_after(&problem->call, mark);
    return packing;
}
