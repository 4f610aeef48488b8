/* Measures every pair at every shift that could bring it within the radius. */

#include "collect/contacts.h"
#include "base/memory.h"
#include "base/polling.h"
#include "engines/brute/brute.h"
#include "input/crystals.h"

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
} atom_pair;

static bool try_image(brute_job *job, const atom_pair *pair, const double steps[3]) {
    const np_crystals *crystals = job->crystals;
    np_image image = np_image_at(pair->lattice, steps);
    bool own = pair->a == pair->b;
    int64_t leading = np_leading_shift(image.shift);
    if (own && (job->full ? leading == 0 : leading <= 0))
        return true;
    double vector[3];
    np_image_vector(&image, pair->a, pair->b, vector);
    if (!(np_vector_length(crystals->norm, crystals->p, vector) <= job->radius))
        return true;
    size_t place = (size_t)job->places[pair->a->row]++;
    if (job->contacts)
        np_write_contact(job->contacts, place, &image, pair->a, pair->b, crystals->norm,
                         crystals->p);
    return job->contacts || ++job->found % NP_STRETCH != 0 ||
           np_afford_contacts(&job->problem->call, (double)job->found, crystals->dimension);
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
    for (; more && np_pace(call, &job->work, 8); more = np_next_steps(&range, steps)) {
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
        size_t first = np_atom_count(crystals, set, 0), second = np_atom_count(crystals, set, 1);
        for (size_t a = 0; a < first; a++)
            for (size_t b = half ? a : 0; b < second; b++) {
                atom_pair pair = {np_lattice_of(crystals, set), np_atoms_of(crystals, set, 0) + a,
                                  np_atoms_of(crystals, set, 1) + b};
                if (!try_pair(job, &pair))
                    return false;
            }
    }
    return true;
}

bool np_brute_contacts(np_problem *problem, np_query *query) {
    const np_crystals *crystals = query->crystals;
    nearpair_contacts *contacts = query->contacts;
    np_call *call = &problem->call;
    size_t count = problem->sets[0].count;
    brute_job job = {.problem = problem,
                     .crystals = crystals,
                     .radius = query->radius,
                     .full = query->both_ways};
    job.places = np_allocate_zeroed(call, count, sizeof *job.places);
    np_phase(call, "count");
    if (!job.places || !try_all(&job) ||
        !np_contacts_allocate(call, job.places, count, crystals->dimension, contacts))
        return false;
    np_phase(call, "list");
    job.contacts = contacts;
    return try_all(&job);
}
