/* Measures every pair at every shift that could bring it within the radius. */
#include "brute/contacts.h"

#include "base/contacts.h"
#include "base/memory.h"
#include "base/polling.h"

typedef struct {
    np_problem *problem;
    const np_crystals *crystals;
    double radius;
    bool full;
    uint64_t *places; /* each row's count, and then the place of its next contact */
    const nearpair_contacts *contacts; /* NULL while counting */
    uint64_t found;
    size_t work;
} brute_job;

typedef struct {
    const np_lattice *lattice;
    const np_atom *a, *b;
    size_t i, j;
} atom_pair;

static bool try_image(brute_job *job, const atom_pair *pair, const double steps[3]) {
    const np_crystals *crystals = job->crystals;
    const nearpair_contacts *out = job->contacts;
    np_image image = np_image_at(pair->lattice, steps);
    bool own = !job->problem->two_sets && pair->i == pair->j;
    int64_t leading = np_leading_shift(image.shift);
    if (own && (job->full ? leading == 0 : leading <= 0))
        return true;
    double vector[3];
    np_image_vector(pair->lattice->upright, own, pair->a->point, pair->b->point, image.offset,
                    vector);
    double distance = np_vector_length(crystals->norm, crystals->p, vector);
    if (!(distance <= job->radius))
        return true;
    size_t at = (size_t)job->places[pair->i]++, dimension = crystals->dimension;
    if (!out)
        return ++job->found % NP_STRETCH != 0 ||
               np_afford_contacts(&job->problem->call, (double)job->found, dimension);
    out->i[at] = (int64_t)pair->i;
    out->j[at] = (int64_t)pair->j;
    out->distance[at] = distance;
    for (size_t axis = 0; axis < dimension; axis++) {
        out->shift[at * dimension + axis] =
            image.shift[axis] + pair->a->moved[axis] - pair->b->moved[axis];
        out->vector[at * dimension + axis] = vector[axis];
    }
    return true;
}

/* Moves on to the next steps in a range. False after the last. */
static bool advance(const np_step_range *range, double steps[3]) {
    for (int row = 2; row >= 0; row--) {
        if (++steps[row] <= range->last[row])
            return true;
        steps[row] = range->first[row];
    }
    return false;
}

static bool try_pair(brute_job *job, const atom_pair *pair) {
    np_call *call = &job->problem->call;
    double from[6], to[6], steps[3];
    for (int bound = 0; bound < 6; bound++) {
        from[bound] = pair->a->point[bound % 3];
        to[bound] = pair->b->point[bound % 3];
    }
    np_step_range range;
    bool more = np_find_steps(pair->lattice, from, to, job->radius, &range);
    memcpy(steps, range.first, sizeof steps);
    for (; more && np_pace(call, &job->work, 8); more = advance(&range, steps)) {
        np_count_distances(call, 1);
        if (!try_image(job, pair, steps))
            return false;
    }
    return np_pace(call, &job->work, 8);
}

static bool try_all(brute_job *job) {
    const np_crystals *crystals = job->crystals;
    bool half = !job->full && !job->problem->two_sets;
    for (size_t set = 0; set < crystals->sets.count; set++) {
        np_rows first = np_rows_of(&crystals->sets, set, 0);
        np_rows second = np_rows_of(&crystals->sets, set, 1);
        for (size_t a = 0; a < first.count; a++)
            for (size_t b = half ? a : 0; b < second.count; b++) {
                atom_pair pair = {np_lattice_of(crystals, set), np_atoms_of(crystals, set, 0) + a,
                                  np_atoms_of(crystals, set, 1) + b, np_row(first, a),
                                  np_row(second, b)};
                if (!try_pair(job, &pair))
                    return false;
            }
    }
    return true;
}

bool np_brute_contacts(np_problem *problem, const np_crystals *crystals, double radius, bool full,
                       nearpair_contacts *contacts) {
    np_call *call = &problem->call;
    size_t count = problem->sets[0].count;
    brute_job job = {.problem = problem, .crystals = crystals, .radius = radius, .full = full};
    job.places = np_allocate_zeroed(call, count, sizeof *job.places);
    np_phase(call, "count");
    if (!job.places || !try_all(&job) ||
        !np_contacts_allocate(call, job.places, count, crystals->dimension, contacts))
        return false;
    np_phase(call, "list");
    job.contacts = contacts;
    return try_all(&job);
}
