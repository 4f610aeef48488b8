/* Every image within a radius. Each leaf gathers the images round it twice: once to count its
 * atoms' contacts, and once to write them where they belong. Floats decide all but the images at
 * the edge of the ball. */

#include "collect/contacts.h"
#include "base/memory.h"
#include "base/polling.h"
#include "base/threads.h"
#include "engines/tree/methods/methods.h"
#include "engines/tree/walks/crystal_trees.h"
#include "engines/tree/walks/image_walk.h"

enum {
    MOST_FETCHED = 128,
    ATOMS_PER_WORKER = 512,
    CONTACTS_PER_WORKER = 1 << 13,
    CONTACTS_PER_ATOM = 16
};

typedef struct contact_job contact_job;

typedef struct {
    np_image_walk walk; /* first, so that a batch leads back to its worker */
    contact_job *job;
    np_lone_leaf lone_leaves[2];
    const np_tree *tree; /* these two are of the first side */
    const np_atom *atoms;
    uint64_t unreported; /* contacts that are not yet in the job's total */
} contact_worker;

struct contact_job {
    np_crystal_trees trees;
    bool two_sets, half;
    contact_worker *workers;
    uint64_t *places; /* each row's count, and then the place of its next contact */
    _Atomic uint64_t total;
    nearpair_contacts contacts;
};

static void drop_those_beyond(const np_image_walk *walk, uint64_t *unsure,
                              np_atom_contacts *found) {
    const np_images *images = &walk->images;
    for (size_t word = 0; 64 * word < images->count; word++)
        while (unsure[word]) {
            size_t bit = np_take_row(&unsure[word]), at = 64 * word + bit;
            double vector[3];
            np_image_vector(np_offset_in(images, at), found->atom, np_atom_in(images, at), vector);
            bool within =
                np_vector_length(walk->crystals->norm, walk->crystals->p, vector) <= walk->radius;
            found->images[word] ^= (uint64_t)!within << bit;
            found->count -= !within;
        }
}

/* For the atom at a place in the leaf. */
NP_INLINE void find_contacts(const contact_worker *worker, size_t at, np_atom_contacts *found) {
    const np_image_walk *walk = &worker->walk;
    const contact_job *job = worker->job;
    uint32_t index = worker->tree->indices[walk->leaf->begin + at];
    found->atom = &worker->atoms[index];
    uint64_t unsure[NP_IMAGE_WORDS];
    if (walk->kernels->filter(&walk->frame, &walk->images, job->half ? index + 1 : 0, found,
                              unsure))
        drop_those_beyond(walk, unsure, found);
    if (!job->half && walk->own_first != SIZE_MAX) { /* an atom is no contact of itself */
        size_t itself = walk->own_first + at;
        found->images[itself / 64] ^= (uint64_t)1 << itself % 64;
        found->count--;
    }
}

static void finish_batch(np_image_walk *walk) {
    size_t distances = walk->leaf->count * walk->images.count;
    np_count_distances(walk->call, distances);
    np_pace(walk->call, &walk->work, distances);
}

static void count_batch(np_image_walk *walk) {
    contact_worker *worker = (contact_worker *)walk;
    contact_job *job = worker->job;
    for (size_t at = 0; at < walk->leaf->count; at++) {
        np_atom_contacts found;
        find_contacts(worker, at, &found);
        job->places[found.atom->row] += found.count;
        worker->unreported += found.count;
    }
    if (worker->unreported >= NP_STRETCH) {
        uint64_t total = atomic_fetch_add(&job->total, worker->unreported) + worker->unreported;
        np_afford_contacts(walk->call, (double)total, walk->crystals->dimension);
        worker->unreported = 0;
    }
    finish_batch(walk);
}

static void write_in_any_space(const np_image_walk *walk, np_atom_contacts *found,
                               const nearpair_contacts *out, size_t place) {
    for (size_t word = 0, end = place + found->count; place < end; word++)
        while (found->images[word]) {
            size_t at = 64 * word + np_take_row(&found->images[word]);
            np_write_contact(out, place++, np_offset_in(&walk->images, at), found->atom,
                             np_atom_in(&walk->images, at), walk->crystals->norm,
                             walk->crystals->p);
        }
}

/* A leaf's atoms lie anywhere in the list, so each one's room is fetched during the one before. */
NP_INLINE void prefetch_room(const nearpair_contacts *out, size_t place, size_t count) {
    size_t end = np_min_size(place + np_min_size(count, MOST_FETCHED), out->count);
    for (; place < end; place += NP_CACHE_LINE / sizeof(double)) {
        __builtin_prefetch(out->i + place, 1);
        __builtin_prefetch(out->j + place, 1);
        __builtin_prefetch(out->distance + place, 1);
        for (size_t line = 0, at = place * out->dimension; line < out->dimension; line++) {
            __builtin_prefetch((char *)(out->shift + at) + line * NP_CACHE_LINE, 1);
            __builtin_prefetch((char *)(out->vector + at) + line * NP_CACHE_LINE, 1);
        }
    }
}

static void write_batch(np_image_walk *walk) {
    contact_worker *worker = (contact_worker *)walk;
    contact_job *job = worker->job;
    const np_crystals *crystals = walk->crystals;
    for (size_t at = 0; at < walk->leaf->count; at++) {
        np_atom_contacts found;
        find_contacts(worker, at, &found);
        size_t place = (size_t)job->places[found.atom->row];
        job->places[found.atom->row] += found.count;
        NP_ASSERT(place + found.count <= job->contacts.count);
        if (at + 1 < walk->leaf->count) {
            const np_atom *next = &worker->atoms[worker->tree->indices[walk->leaf->begin + at + 1]];
            prefetch_room(&job->contacts, (size_t)job->places[next->row], found.count);
        }
        if (crystals->norm == NP_L2 && crystals->dimension == 3)
            walk->kernels->write(&walk->images, &found, &job->contacts, place);
        else
            write_in_any_space(walk, &found, &job->contacts, place);
    }
    finish_batch(walk);
}

static void serve_part(void *context, size_t task, size_t number) {
    contact_job *job = context;
    contact_worker *worker = &job->workers[number];
    np_image_walk *walk = &worker->walk;
    const np_crystals *crystals = walk->crystals;
    np_crystal_part part = job->trees.parts[task];
    const np_tree *tree = np_crystal_tree(&job->trees, part.set, 0, &worker->lone_leaves[0]);
    worker->tree = tree;
    worker->atoms = np_atoms_of(crystals, part.set, 0);
    walk->lattice = np_lattice_of(crystals, part.set);
    walk->tree =
        job->two_sets ? np_crystal_tree(&job->trees, part.set, 1, &worker->lone_leaves[1]) : tree;
    walk->images.atoms = np_atoms_of(crystals, part.set, 1);
    const np_node *top = np_node_at(tree, part.node);
    for (const np_node *leaf = np_first_leaf(tree, top); leaf && np_ok(walk->call);
         leaf = np_next_leaf(tree, top, leaf))
        np_walk_images(walk, leaf);
}

static bool run_pass(np_problem *problem, contact_job *job, double radius, size_t workers,
                     void (*serve)(np_image_walk *)) {
    np_call *call = &problem->call;
    workers = np_min_size(workers, job->trees.part_count);
    job->workers = np_allocate(call, workers, sizeof *job->workers);
    if (!job->workers)
        return false;
    for (size_t number = 0; number < workers; number++) {
        contact_worker *worker = &job->workers[number];
        worker->job = job;
        worker->unreported = worker->walk.work = 0;
        worker->walk.call = call;
        worker->walk.kernels = job->trees.kernels->images;
        worker->walk.crystals = job->trees.crystals;
        worker->walk.radius = radius;
        worker->walk.serve = serve;
    }
    np_parallel(call, workers, job->trees.part_count, serve_part, job);
    np_free(call, job->workers);
    return np_ok(call);
}

bool np_tree_contacts(np_problem *problem, np_query *query) {
    const np_crystals *crystals = query->crystals;
    nearpair_contacts *contacts = query->contacts;
    double radius = query->radius;
    np_call *call = &problem->call;
    size_t count = problem->sets[0].count;
    contact_job job = {.two_sets = problem->two_sets,
                       .half = !query->both_ways && !problem->two_sets};
    job.places = np_allocate_zeroed(call, count, sizeof *job.places);
    if (!job.places || !np_build_crystal_trees(problem, crystals, &job.trees))
        return false;
    np_phase(call, "count");
    if (!run_pass(problem, &job, radius, np_workers(call, (double)count, ATOMS_PER_WORKER),
                  count_batch) ||
        !np_contacts_allocate(call, job.places, count, crystals->dimension, contacts))
        return false;
    np_phase(call, "list");
    job.contacts = *contacts;
    double work = (double)contacts->count + (double)count * CONTACTS_PER_ATOM;
    return contacts->count == 0 ||
           run_pass(problem, &job, radius, np_workers(call, work, CONTACTS_PER_WORKER),
                    write_batch);
}
