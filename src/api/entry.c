/* Checks what every call is given, and cleans up after it. */
#include "api/entry.h"

#include "base/nested_call.h"
#include "base/paths.h"
#include "base/polling.h"
#include "base/system.h"
#include "base/team.h"
#include "engines/index.h"
#include "input/labels.h"

/* A struct of another size is from another version's header, and its fields may lie elsewhere. */
bool np_check_size(np_call *call, size_t size, size_t own, const char *name) {
    return size == 0 || size == own ||
           np_fail(call, NEARPAIR_INVALID_ARGUMENT,
                   "%s.size is %zu, but in nearpair %s it is %zu: compile again with that "
                   "version's header",
                   name, size, NEARPAIR_VERSION, own);
}

bool np_call_begin(np_call *call, const nearpair_options *options) {
    *call = (np_call){.error.row = -1, .phase = "start", .span_to = 1, .last_report = -INFINITY};
    np_call_resume(call);
    if (options) {
        if (!np_check_size(call, options->size, sizeof *options, "options") ||
            (options->stats &&
             !np_check_size(call, options->stats->size, sizeof *options->stats, "stats")))
            return false;
        call->options = *options;
    }
    if (call->options.allocator) {
        call->arena.allocator = *call->options.allocator;
        if (!call->arena.allocator.allocate || !call->arena.allocator.release)
            return np_fail(call, NEARPAIR_INVALID_ARGUMENT,
                           "an allocator needs both its allocate and release functions");
    }
    return np_read_switches(call);
}

void np_call_resume(np_call *call) {
    call->calling_thread = np_this_thread();
}

nearpair_status np_call_pause(np_call *call, nearpair_error *error) {
    np_team_end(call);
    if (error)
        *error = call->error;
    return (nearpair_status)atomic_load(&call->status);
}

nearpair_status np_call_end(np_call *call, nearpair_error *error) {
    nearpair_status status = np_call_pause(call, error);
    if (call->paused_nested)
        np_nested_call_end(call->paused_nested);
    np_arena_free_after(&call->arena, NULL, NULL);
    nearpair_stats *stats = call->options.stats;
    if (stats) {
        np_close_phase(call);
        call->stats.size = stats->size;
        call->stats.distances = atomic_load(&call->distances);
        *stats = call->stats;
    }
    return status;
}

static bool take_set(np_problem *problem, size_t set, const nearpair_points *given) {
    if (!given || given->type != NEARPAIR_INDEX)
        return np_check_set(&problem->call, given, &problem->sets[set]);
    const nearpair_index *index = problem->indexes[set] = given->data;
    if (!index || given->count != index->tree.count || given->dimension != index->space.dimension)
        return np_fail(&problem->call, NEARPAIR_INVALID_ARGUMENT,
                       "a view of an index must be just as nearpair_index_points gave it");
    problem->sets[set] =
        (nearpair_points){.count = given->count,
                          .dimension = given->dimension,
                          .point_stride = (ptrdiff_t)(given->dimension * sizeof(double)),
                          .axis_stride = sizeof(double)};
    return true;
}

static bool check_index_space(np_problem *problem, const nearpair_index *index, bool names_metric) {
    const np_space *space = &problem->space;
    if (!np_same_geometry(space, &index->space)) {
        const char *built = index->space.geometry->description,
                   *asked = space->geometry->description;
        return np_fail(&problem->call, NEARPAIR_INVALID_ARGUMENT,
                       "the index was built %s, but the query is %s; only the Lp metric may differ",
                       built, built == asked ? "in another one" : asked);
    }
    if (space->cell && space->norm != NP_L2)
        return np_fail(&problem->call, NEARPAIR_INVALID_ARGUMENT,
                       "the index was built in a cell, which needs the Euclidean metric");
    return names_metric || space->p == index->space.p ||
           np_fail(&problem->call, NEARPAIR_INVALID_ARGUMENT,
                   "the two indexes have different metrics, p = %g and p = %g; name the one to use",
                   space->p, index->space.p);
}

/* With a cell for each set, the whole has a unit cell, so that a faulty one is found with its set.
 */
static bool init_space(np_problem *problem) {
    static const double unit_cells[3][9] = {{1}, {1, 0, 0, 1}, {1, 0, 0, 0, 1, 0, 0, 0, 1}};
    nearpair_options *options = &problem->call.options;
    const double *cells = options->cell;
    size_t dimension = problem->sets[0].dimension;
    if (options->cell_count > 1 && dimension <= 3)
        options->cell = unit_cells[dimension - 1];
    bool valid = np_space_init(&problem->call, dimension, &problem->space);
    options->cell = cells;
    return valid;
}

/* What the options do not name is taken from the first index. */
static bool choose_space(np_problem *problem) {
    nearpair_options *options = &problem->call.options;
    np_space *space = &problem->space;
    const nearpair_index *index = problem->indexes[!problem->indexes[0]];
    bool names_metric = options->metric != NEARPAIR_EUCLIDEAN || options->p != 0;
    if (index && !names_metric) {
        options->metric = index->metric;
        options->p = index->metric == NEARPAIR_MINKOWSKI ? index->space.p : 0;
    }
    if (!init_space(problem))
        return false;
    if (index && np_is_periodic(&index->space) && np_is_open(space) && !space->lengths) {
        space->geometry = index->space.geometry;
        space->lengths = index->space.lengths;
        space->cell = index->space.cell;
    }
    if (index && problem->indexes[1] &&
        !np_same_geometry(&index->space, &problem->indexes[1]->space))
        return np_fail(&problem->call, NEARPAIR_INVALID_ARGUMENT,
                       "the two indexes were built in different spaces: one %s, and one %s",
                       index->space.geometry->description,
                       problem->indexes[1]->space.geometry->description);
    for (size_t set = 0; set <= problem->two_sets; set++)
        if (problem->indexes[set] &&
            !check_index_space(problem, problem->indexes[set], names_metric))
            return false;
    return true;
}

static bool check_ball_radii(np_problem *problem, size_t set) {
    np_call *call = &problem->call;
    const double *radii = problem->condition.radii[set];
    double greatest = 0;
    for (NP_EACH(row, radii ? problem->sets[set].count : 0, call)) {
        greatest = np_max(greatest, radii[row]);
        if (radii[row] >= 0 && radii[row] <= NP_GREATEST_RADIUS)
            continue;
        call->error.row = (int64_t)row;
        call->error.in_other = set == 1;
        return np_fail(call, NEARPAIR_INVALID_POINTS, "row %zu%s has a radius that is %s", row,
                       set ? " of the other set" : "",
                       isnan(radii[row]) ? "NaN"
                       : radii[row] < 0  ? "negative"
                                         : "too large");
    }
    problem->condition.greatest_radii[set] = problem->condition.greatest_radii[1] = greatest;
    return np_ok(call);
}

static bool take_condition(np_problem *problem) {
    np_call *call = &problem->call;
    const nearpair_options *options = &call->options;
    if (!problem->two_sets && (options->other_different || options->other_radii))
        return np_fail(call, NEARPAIR_INVALID_ARGUMENT, "there is %s, but no second set",
                       options->other_radii ? "other_radii" : "other_different");
    if (problem->two_sets && !options->different != !options->other_different &&
        problem->sets[options->different != NULL].count > 0)
        return np_fail(call, NEARPAIR_INVALID_ARGUMENT,
                       "with two sets, both need labels: %s is missing",
                       options->different ? "other_different" : "different");
    problem->condition = (np_condition){
        .colors = {options->different,
                   problem->two_sets ? options->other_different : options->different},
        .radii = {options->radii, problem->two_sets ? options->other_radii : options->radii}};
    return !np_has_balls(&problem->condition) ||
           (check_ball_radii(problem, 0) && (!problem->two_sets || check_ball_radii(problem, 1)));
}

bool np_take_problem(np_problem *problem, const nearpair_points *points,
                     const nearpair_points *other) {
    np_call *call = &problem->call;
    nearpair_points *sets = problem->sets;
    problem->two_sets = other != NULL;
    sets[0] = sets[1] = (nearpair_points){0};
    problem->indexes[0] = problem->indexes[1] = NULL;
    if (!np_keep_going(call) || !take_set(problem, 0, points) ||
        !take_set(problem, 1, other ? other : points))
        return false;
    if (sets[0].dimension != sets[1].dimension)
        return np_fail(call, NEARPAIR_INVALID_POINTS,
                       "the two sets differ in dimension: %zu and %zu", sets[0].dimension,
                       sets[1].dimension);
    uint64_t count = sets[0].count;
    problem->pair_count = other ? count * sets[1].count : count * (count - 1) / 2;
    nearpair_algorithm algorithm = call->options.algorithm;
    call->stats.path = algorithm == NEARPAIR_AUTO ? "tree" : nearpair_algorithm_name(algorithm);
    return np_check_labels(problem) && take_condition(problem) && choose_space(problem) &&
           (algorithm == NEARPAIR_AUTO || np_restore_points(problem));
}
