/* Reduces each set's cell, and wraps its points. */
#include "input/crystals.h"

#include "base/memory.h"
#include "base/polling.h"
#include "base/threads.h"
#include "space/normalize.h"

enum { GRAIN = 1 << 11 };

/* Beyond this, a point's own rounding is a good part of the cell. */
#define MOST_CELLS_AWAY 0x1p46

static bool find_sets(np_problem *problem, np_labelled_sets *sets) {
    if (np_has_labels(problem))
        return np_split_by_label(problem, sets);
    uint32_t *starts = np_allocate_zeroed(&problem->call, 4, sizeof *starts);
    if (!starts)
        return false;
    starts[1] = (uint32_t)problem->sets[0].count;
    starts[3] = (uint32_t)problem->sets[1].count;
    *sets = (np_labelled_sets){.count = 1, .starts = {starts, starts + 2}};
    return true;
}

static bool find_lattices(np_problem *problem, np_crystals *crystals) {
    np_call *call = &problem->call;
    size_t count = crystals->lattice_count = np_max_size(call->options.cell_count, 1);
    np_lattice *lattices = np_allocate(call, count, sizeof *lattices);
    if (!lattices)
        return false;
    crystals->lattices = lattices;
    if (!call->options.cell) {
        np_lattice_of_box(problem->space.lengths, crystals->dimension, lattices);
        return true;
    }
    np_call trial = {0}; /* takes the cause, to which the set's label is then added */
    for (size_t set = 0, work = 0; set < count && np_pace(call, &work, 64); set++)
        if (!np_lattice_of_cell(&trial, np_cell_of(problem, set), crystals->dimension,
                                &lattices[set]))
            return np_fail_in_set(problem, &crystals->sets, set, (nearpair_status)trial.status,
                                  trial.error.message);
    return np_ok(call);
}

/* False if the point is not finite, or too far away. */
static bool wrap(const np_lattice *lattice, np_atom *atom) {
    double way[3], steps[3], moved[3], size = 0;
    memcpy(way, atom->point, sizeof way);
    if (lattice->upright)
        np_box_wrap(
            &(np_space){.geometry = &np_open_geometry, .dimension = 3, .lengths = lattice->heights},
            atom->point, 1);
    else
        np_cell_wrap(lattice, atom->point, 1);
    for (int axis = 0; axis < 3; axis++)
        way[axis] -= atom->point[axis];
    if (way[0] == 0 && way[1] == 0 && way[2] == 0)
        return true;
    for (int row = 0; row < 3; row++) {
        const double *given = lattice->steps[row];
        steps[row] = np_round_small(np_dot(way, lattice->normals[row]) / lattice->heights[row]);
        size += fabs(steps[row]) * (fabs(given[0]) + fabs(given[1]) + fabs(given[2]));
    }
    if (!(size <= MOST_CELLS_AWAY))
        return false;
    np_combine_rows(lattice->steps, steps, moved);
    for (int row = 0; row < 3; row++)
        atom->moved[row] = (int64_t)moved[row];
    return true;
}

typedef struct {
    const np_crystals *crystals;
    const nearpair_points *points;
    size_t side;
    np_atom *atoms;
    _Atomic uint64_t first_invalid;
} wrap_job;

/* The last set that starts at a place or before it. */
static size_t set_at(const uint32_t *starts, size_t count, size_t place) {
    size_t set = 0;
    for (; count > 1; count -= count / 2)
        set += starts[set + count / 2] <= place ? count / 2 : 0;
    return set;
}

static void wrap_places(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    wrap_job *job = context;
    const np_labelled_sets *sets = &job->crystals->sets;
    const uint32_t *starts = sets->starts[job->side], *rows = sets->rows[job->side];
    for (size_t place = begin, set = set_at(starts, sets->count, begin); place < end; place++) {
        while (place >= starts[set + 1])
            set++;
        size_t row = rows ? rows[place] : place;
        np_atom *atom = &job->atoms[place];
        *atom = (np_atom){.row = (int64_t)row};
        np_copy_points(job->points, row, 1, atom->point);
        if (!wrap(np_lattice_of(job->crystals, set), atom))
            np_atomic_min(&job->first_invalid, row);
    }
}

static bool wrap_side(np_problem *problem, np_crystals *crystals, size_t side) {
    np_call *call = &problem->call;
    size_t count = problem->sets[side].count;
    wrap_job job = {crystals, &problem->sets[side], side,
                    np_allocate(call, count, sizeof *job.atoms), UINT64_MAX};
    crystals->atoms[side] = crystals->atoms[1] = job.atoms;
    if (!job.atoms || !np_parallel_ranges(call, np_workers(call, (double)count, GRAIN), count,
                                          GRAIN, wrap_places, &job))
        return false;
    uint64_t row = job.first_invalid;
    if (row == UINT64_MAX || !np_check_points(problem))
        return np_ok(call);
    return np_reject_far_point(call, side, (size_t)row);
}

static np_space open_space(size_t dimension) {
    return (np_space){.geometry = &np_open_geometry,
                      .norm = NP_L2,
                      .p = 2,
                      .dimension = dimension,
                      .axes = dimension,
                      .columns = dimension};
}

bool np_load_crystals(np_problem *problem, np_crystals *crystals) {
    np_space *space = &problem->space;
    *crystals = (np_crystals){.dimension = space->dimension, .norm = space->norm, .p = space->p};
    if (!find_sets(problem, &crystals->sets) || !find_lattices(problem, crystals))
        return false;
    np_phase(&problem->call, "wrap");
    *space = open_space(crystals->dimension);
    if (!wrap_side(problem, crystals, 0) || (problem->two_sets && !wrap_side(problem, crystals, 1)))
        return false;
    *space = open_space(3);
    return true;
}
