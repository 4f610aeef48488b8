/* The exported functions for all the images in a periodic space. */
#include "api/checks.h"
#include "api/entry.h"
#include "base/polling.h"
#include "collect/contacts.h"
#include "engines/index.h"
#include "input/crystals.h"
#include "plan/engines.h"
#include "space/box.h"

static bool check_space(np_problem *problem) {
    np_call *call = &problem->call;
    const np_space *space = &problem->space;
    if (!space->geometry->is_lp)
        return np_fail(call, NEARPAIR_INVALID_ARGUMENT,
                       "periodic images need an Lp metric, and there are none %s",
                       space->geometry->description);
    if (space->dimension > 3)
        return np_fail(call, NEARPAIR_INVALID_POINTS,
                       "periodic images need points with 1 to 3 coordinates, not %zu",
                       space->dimension);
    if ((problem->indexes[0] || problem->indexes[1]) && np_is_periodic(space))
        return np_fail(call, NEARPAIR_INVALID_ARGUMENT,
                       "an index holds its points wrapped into the cell, so it cannot tell their "
                       "shifts; give the points themselves, and the box");
    return np_restore_points(problem);
}

static double sum_of_sizes(const double vector[3]) {
    return np_vector_length(NP_L1, 1, vector); /* no norm is greater */
}

/* So many images of one point surely lie within a radius of it, itself included. */
static double least_images(const np_lattice *lattice, double radius) {
    double images = 1;
    for (int row = 0; row < 3 && radius > 0; row++)
        if (!isinf(lattice->heights[row]))
            images *= 1 + 2 * floor(radius / sum_of_sizes(lattice->basis[row]) /
                                    ((double)lattice->dimension + 1e-9));
    return images;
}

/* Whether the shifts within a radius are exact as doubles, and the offsets finite. */
static bool shifts_are_safe(const np_lattice *lattice, double radius) {
    double shift = 0, offset = 0;
    for (int row = 0; row < 3; row++) {
        if (isinf(lattice->heights[row]))
            continue;
        double steps = np_min(1 + radius / lattice->heights[row], NP_MOST_STEPS);
        shift += (steps + 1) * sum_of_sizes(lattice->steps[row]);
        offset += steps < 1.5 ? 0 : (steps + 1) * sum_of_sizes(lattice->basis[row]);
    }
    return shift < 0x1p53 && offset <= DBL_MAX;
}

/* Refuses at once a radius that is far too large for its cell, which counting would take seconds to
 * find. */
static bool check_size(np_problem *problem, const np_crystals *crystals, double radius, bool full) {
    np_call *call = &problem->call;
    double contacts = 0;
    bool safe = true;
    for (NP_EACH(set, crystals->sets.count, call)) {
        size_t count = np_atom_count(crystals, set, 0);
        if (count == 0 || np_atom_count(crystals, set, 1) == 0)
            continue;
        const np_lattice *lattice = np_lattice_of(crystals, set);
        double apart[3]; /* the first atom of each side */
        for (int axis = 0; axis < 3; axis++)
            apart[axis] = np_atoms_of(crystals, set, 1)->point[axis] -
                          np_atoms_of(crystals, set, 0)->point[axis];
        double images = least_images(lattice, radius - sum_of_sizes(apart) * (1 + 1e-9)) - 1;
        contacts += problem->two_sets ? images : images * (double)count / (full ? 1 : 2);
        safe &= shifts_are_safe(lattice, radius);
    }
    return np_afford_contacts(call, contacts, crystals->dimension) &&
           (safe || np_fail(call, NEARPAIR_INVALID_ARGUMENT,
                            "the cell is so skewed or so large that its shifts would overflow"));
}

/* Under a condition, the contacts of plain points that could meet it are found first. */
static void find_contacts(np_problem *problem, np_query *query) {
    const np_condition condition = problem->condition;
    double radius = query->radius;
    problem->condition = (np_condition){0};
    query->radius = np_widest_reach(&condition, radius);
    if (check_size(problem, query->crystals, query->radius, query->both_ways) &&
        np_answer(problem, query) && np_has_condition(&condition))
        np_filter_contacts(&problem->call, &condition, radius, query->contacts);
}

nearpair_status nearpair_periodic_pairs(const nearpair_points *points, const nearpair_points *other,
                                        double radius, int full, const nearpair_options *options,
                                        nearpair_contacts *result, nearpair_error *error) {
    np_problem problem;
    np_crystals crystals;
    nearpair_contacts contacts = {0};
    np_query query = {.kind = NP_QUERY_CONTACTS,
                      .radius = radius,
                      .crystals = &crystals,
                      .both_ways = full,
                      .contacts = &contacts};
    if (np_problem_begin(&problem, points, other, options) && np_check_result(&problem, result) &&
        np_check_radius(&problem, radius) && check_space(&problem) &&
        np_check_algorithm(&problem, &query, "periodic images") &&
        np_load_crystals(&problem, &crystals))
        find_contacts(&problem, &query);
    np_contacts_hand_over(&problem.call, &contacts, result);
    return np_call_end(&problem.call, error);
}

static double shortest_period(np_call *call, size_t dimension) {
    const nearpair_options *options = &call->options;
    double shortest = INFINITY;
    if (options->cell && !options->box && !options->box_count) {
        for (size_t set = 0; set < np_max_size(options->cell_count, 1); set++) {
            np_lattice lattice;
            if (!np_lattice_of_cell(call, options->cell + set * dimension * dimension, dimension,
                                    &lattice))
                return NAN;
            shortest = np_min(shortest, lattice.shortest);
        }
        return shortest;
    }
    if (!options->box && !options->box_count)
        return shortest;
    if (options->cell || !np_check_box(call, options->box, options->box_count, dimension))
        return NAN;
    for (size_t axis = 0; axis < options->box_count; axis++)
        shortest = options->box[axis] > 0 ? np_min(shortest, options->box[axis]) : shortest;
    return shortest;
}

double nearpair_shortest_period(const nearpair_options *options, size_t dimension) {
    np_call call; /* it allocates nothing, and ending it would overwrite a query's stats */
    return np_call_begin(&call, options) ? shortest_period(&call, dimension) : NAN;
}
