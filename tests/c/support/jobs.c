/* Enumerates the jobs. */
#include "jobs.h"

#include <math.h>

static void visit_algorithms(job work, void (*visit)(const job *)) {
    for (int algorithm = 0; algorithm < ALGORITHMS; algorithm++) {
        work.options.algorithm = (nearpair_algorithm)algorithm;
        if (!serves(work.options.algorithm, &work.asked, work.input) ||
            (algorithm == NEARPAIR_BRUTE && pair_count(work.input) > 5000 * 2500))
            continue;
        work.answer = run_query(work.input, &work.asked, &work.options);
        bool lacks_colors = work.input->colors && work.answer.status == NEARPAIR_INVALID_POINTS;
        CHECK(!work.answer.status || lacks_colors, "%s", work.answer.error.message);
        if (!lacks_colors)
            visit(&work);
        free_outcome(&work.answer);
    }
}

void for_each_job(recipe plan, size_t threads, void (*visit)(const job *)) {
    /* Small scenes would not repay the dense search, and half of them take it all the same. */
    use_paths(plan.count % 2 && plan.count < 2000 ? "+dense +packing +projection" : "");
    scene *plain = make_scene(&(dice){.state = plan.count}, plan);
    const scene indexed = with_indexes(plain, plan.indexed), *input = &indexed;
    job work = {.input = input, .options = input->options};
    work.options.threads = threads;
    nearpair_options plain_options = without_condition(work.options);
    outcome rank =
        run_query(input, &(query){.kind = KTH_DISTANCE, .k = plan.count}, &plain_options);
    CHECK(!rank.status, "%s", rank.error.message);
    double radius = rank.rows[0].distance;
    free_outcome(&rank);

    for (int kind = 0; kind < QUERY_KINDS; kind++) {
        work.asked = (query){.kind = (query_kind)kind,
                             .k = kind == NEIGHBORS ? 1
                                  : kind == NEIGHBORS_WITHIN || kind == CORE_GROUPS ||
                                          kind == REACHABILITY_TREE
                                      ? 3
                                      : 100,
                             .radius = radius,
                             .more_radii = {radius / 2},
                             .more_count = 1,
                             .q = plan.count > 5000 ? 1e-4 : 0.4};
        visit_algorithms(work, visit);
    }
    const query more[] = {{NEIGHBORS, .k = 5},
                          {CORE_GROUPS, .k = 3, .radius = radius, .q = 1},
                          {MATCH, .radius = INFINITY}};
    for (size_t at = 0; at < LENGTH(more); at++) {
        work.asked = more[at];
        visit_algorithms(work, visit);
    }
    free_indexes(&indexed);
    free_scene(plain);
}

nearpair_status rerun(const job *work, const nearpair_options *options) {
    outcome again = run_query(work->input, &work->asked, options);
    nearpair_status status = again.status;
    if (!status)
        (options->algorithm > NEARPAIR_BRUTE ? check_same_distances : check_same)(&again,
                                                                                  &work->answer);
    free_outcome(&again);
    return status;
}
