/* Runs a query across algorithms, instruction sets and thread counts. */
#include "trial.h"

enum { MOST_POINTS_ON_ANY_PATH = 5000 };

static const size_t thread_counts[] = {2, 7, 1};

static void judge_outcome(const oracle *judge, const query *asked, const scene *input,
                          const nearpair_options *options, const outcome *due) {
    outcome actual = run_query(input, asked, options);
    make_comparable(judge, asked->kind, &actual);
    if (options->algorithm > NEARPAIR_BRUTE && asked->kind != WITHIN_BY_INDEX)
        check_same_distances(&actual, due);
    else
        check_same(&actual, due);
    free_outcome(&actual);
}

void check_against_oracle(const oracle *judge, const query *asked,
                          const nearpair_options *options) {
    outcome due = expected_outcome(judge, asked);
    judge_outcome(judge, asked, judge->input, options, &due);
    free_outcome(&due);
}

/* Sets up the n-th way. Successive queries pair the instruction sets with other thread counts. One
 * way leaves the paths to the planner, as all do where a poor choice would take long. */
static bool use_way(size_t way, const scene *input, const query *asked, nearpair_options *options) {
    size_t turn = (way + asked->k + asked->kind) % LENGTH(thread_counts);
    size_t points = input->recipe.count + input->recipe.other_count;
    bool is_way = use_instruction_set(way) || way < LENGTH(thread_counts);
    bool is_planned = !is_way || points > MOST_POINTS_ON_ANY_PATH || (turn + points) % 3 == 0;
    options->threads = thread_counts[turn];
    use_random_paths(
        is_planned ? 0 : ((asked->k * 5003 + points) * QUERY_KINDS + asked->kind) * 4 + way + 1);
    return is_way;
}

/* The queries and ways take it in turn which sets are indexes, and whether the options name the
 * space. */
static void judge_with_indexes(const oracle *judge, const query *asked, size_t way,
                               nearpair_options options, const outcome *due) {
    const scene *input = judge->input;
    size_t turn = way + asked->kind + input->recipe.count;
    bool has_one_point_call = input->recipe.two_sets && !input->recipe.condition &&
                              (asked->kind == WITHIN_RADII || asked->kind == NEIGHBORS_WITHIN);
    unsigned which = input->recipe.two_sets ? 1 + turn % 3 : 1;
    scene indexed = with_indexes(input, which | 2 * has_one_point_call);
    if (turn % 2)
        options = (nearpair_options){.size = sizeof options,
                                     .algorithm = options.algorithm,
                                     .threads = options.threads,
                                     .different = options.different,
                                     .other_different = options.other_different,
                                     .radii = options.radii,
                                     .other_radii = options.other_radii};
    judge_outcome(judge, asked, &indexed, &options, due);
    if (has_one_point_call && options.algorithm == NEARPAIR_AUTO) {
        outcome actual = run_point_by_point(&indexed, asked);
        make_comparable(judge, asked->kind, &actual);
        check_same(&actual, due);
        free_outcome(&actual);
    }
    free_indexes(&indexed);
}

void check_every_way(const oracle *judge, const query *asked) {
    nearpair_options options = judge->input->options;
    outcome due = expected_outcome(judge, asked);
    for (size_t way = 0; use_way(way, judge->input, asked, &options); way++) {
        judge_outcome(judge, asked, judge->input, &options, &due);
        if (way == (asked->k + asked->kind) % 2)
            judge_with_indexes(judge, asked, way, options, &due);
    }
    options.algorithm = NEARPAIR_BRUTE;
    if (judge->input->recipe.condition || judge->ranked.count == pair_count(judge->input)) {
        if (asked->k % 4)
            judge_outcome(judge, asked, judge->input, &options, &due);
        else
            judge_with_indexes(judge, asked, 0, options, &due);
    }
    free_outcome(&due);
}

void check_matches(const scene *input, const query *asked, nearpair_algorithm reference) {
    nearpair_options options = input->options;
    options.algorithm = reference;
    outcome due = run_query(input, asked, &options);
    CHECK(!due.status, "%s", due.error.message);
    options.algorithm = NEARPAIR_AUTO;
    for (size_t way = 0; use_way(way, input, asked, &options); way++) {
        outcome actual = run_query(input, asked, &options);
        check_same(&actual, &due);
        free_outcome(&actual);
    }
    free_outcome(&due);
}
