/* Every image within a radius. Each leaf gathers the images round it, and keeps a code for each of
 * its atoms' contacts. Floats decide all but the images at the edge of the ball. The list is then
 * written from its start to its end, which memory takes several times as quickly as leaf by leaf.
 *
 * A crystal with too many images for codes is only counted, and its leaves gather them again. */

#include "collect/contacts.h"
#include "base/memory.h"
#include "base/polling.h"
#include "base/threads.h"
#include "collect/kept_contacts.h"
#include "engines/tree/methods/methods.h"
#include "engines/tree/walks/crystal_trees.h"
#include "engines/tree/walks/image_walk.h"

enum {
    ATOMS_PER_WORKER = 256,
    CONTACTS_PER_WORKER = 1 << 13,
    CONTACTS_PER_ATOM = 16,
    ATOMS_AHEAD = 2
};

typedef struct contact_job contact_job;

typedef struct {
    np_image_walk walk; /* first, so that a batch leads back to its worker */
    contact_job *job;
    np_lone_leaf lone_leaves[2];
    const np_tree *tree; /* these three are of the first side */
    const np_atom *atoms;
    const np_kept_contacts **kept;
    np_keeper keeper;
    uint64_t unreported; /* contacts that are not yet in the job's total */
    np_image *images;    /* by the numbers in their codes */
    size_t image_capacity, set_of_images;
} contact_worker;

struct contact_job {
    np_crystal_trees trees;
    bool two_sets, half;
    contact_worker *workers;
    const np_kept_contacts **kept; /* for each atom of the first sides */
    uint64_t *places;              /* each row's count, and then the place of its next contact */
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
        if (found.count == 0 || walk->images.coding.image_count == 0)
            continue;
        uint32_t *codes = np_keep_contacts(walk->call, &worker->keeper, found.count,
                                           &worker->kept[found.atom - worker->atoms]);
        if (codes)
            walk->kernels->list(&walk->images, &found, codes);
    }
    if (worker->unreported >= NP_STRETCH) {
        uint64_t total = atomic_fetch_add(&job->total, worker->unreported) + worker->unreported;
        np_afford_contacts(walk->call, (double)total, walk->crystals->dimension);
        worker->unreported = 0;
    }
    finish_batch(walk);
}

static void write_batch(np_image_walk *walk) {
    contact_worker *worker = (contact_worker *)walk;
    contact_job *job = worker->job;
    for (size_t at = 0; at < walk->leaf->count; at++) {
        np_atom_contacts found;
        find_contacts(worker, at, &found);
        size_t place = (size_t)job->places[found.atom->row], end = place + found.count;
        job->places[found.atom->row] = end;
        NP_ASSERT(end <= job->contacts.count);
        for (size_t word = 0; place < end; word++)
            while (found.images[word]) {
                size_t image = 64 * word + np_take_row(&found.images[word]);
                np_write_contact(&job->contacts, place++, np_offset_in(&walk->images, image),
                                 found.atom, np_atom_in(&walk->images, image), walk->crystals->norm,
                                 walk->crystals->p);
            }
    }
    finish_batch(walk);
}

static bool list_images(contact_worker *worker, size_t set) {
    const np_image_walk *walk = &worker->walk;
    const np_image_coding *coding = &walk->images.coding;
    if (worker->set_of_images == set)
        return true;
    worker->images = np_grow(walk->call, worker->images, &worker->image_capacity,
                             coding->image_count, sizeof *worker->images);
    if (!worker->images)
        return false;
    double steps[3];
    memcpy(steps, coding->range.first, sizeof steps);
    for (size_t number = 0; number < coding->image_count; number++) {
        worker->images[number] = np_image_at(walk->lattice, steps);
        np_next_steps(&coding->range, steps);
    }
    worker->set_of_images = set;
    return true;
}

static void write_codes(const contact_worker *worker, const np_atom *from,
                        const np_kept_contacts *kept, size_t place) {
    const np_image_walk *walk = &worker->walk;
    const np_crystals *crystals = walk->crystals;
    const nearpair_contacts *out = &worker->job->contacts;
    const np_code_book book = {walk->images.atoms, worker->images, walk->images.coding.index_bits};
    NP_ASSERT(place + kept->count <= out->count);
    if (crystals->norm == NP_L2 && crystals->dimension == 3) {
        walk->kernels->write(&book, from, kept->codes, kept->count, out, place);
        return;
    }
    for (const uint32_t *code = kept->codes; code < kept->codes + kept->count; code++)
        np_write_contact(out, place++, &book.images[np_image_in_code(*code, book.index_bits)], from,
                         &book.atoms[np_index_in_code(*code, book.index_bits)], crystals->norm,
                         crystals->p);
}

/* A part's positions in the tree here stand for indices, which the parts cover just as well. */
static void write_kept(contact_worker *worker, const np_node *part) {
    np_image_walk *walk = &worker->walk;
    for (size_t index = part->begin, end = np_node_end(part); index < end; index++) {
        const np_atom *from = &worker->atoms[index];
        size_t place = (size_t)worker->job->places[from->row];
        const char *ahead = (const char *)worker->kept[np_min_size(index + ATOMS_AHEAD, end - 1)];
        for (size_t line = 0; ahead && line < 4; line++)
            __builtin_prefetch(ahead + line * NP_CACHE_LINE);
        for (const np_kept_contacts *kept = worker->kept[index]; kept; kept = kept->more) {
            write_codes(worker, from, kept, place);
            place += kept->count;
            if (!np_pace(walk->call, &walk->work, kept->count))
                return;
        }
    }
}

/* Sets the worker to a crystal. False if it has no contacts. */
static bool enter_set(contact_worker *worker, size_t set) {
    const contact_job *job = worker->job;
    np_image_walk *walk = &worker->walk;
    const np_crystals *crystals = walk->crystals;
    worker->tree = np_crystal_tree(&job->trees, set, 0, &worker->lone_leaves[0]);
    worker->atoms = np_atoms_of(crystals, set, 0);
    worker->kept = job->kept + crystals->sets.starts[0][set];
    walk->lattice = np_lattice_of(crystals, set);
    walk->tree = job->two_sets ? np_crystal_tree(&job->trees, set, 1, &worker->lone_leaves[1])
                               : worker->tree;
    walk->images.atoms = np_atoms_of(crystals, set, 1);
    np_step_range range;
    if (!np_find_steps(walk->lattice, worker->tree->root->box, walk->tree->root->box, walk->radius,
                       &range))
        return false;
    walk->images.coding = np_choose_coding(&range, walk->tree->count);
    return true;
}

static void serve_part(void *context, size_t task, size_t number) {
    contact_job *job = context;
    contact_worker *worker = &job->workers[number];
    np_image_walk *walk = &worker->walk;
    np_crystal_part part = job->trees.parts[task];
    if (!enter_set(worker, part.set))
        return;
    const np_tree *tree = worker->tree;
    const np_node *top = np_node_at(tree, part.node);
    if (walk->serve == write_batch && walk->images.coding.image_count > 0) {
        if (list_images(worker, part.set))
            write_kept(worker, top);
        return;
    }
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
        worker->keeper = (np_keeper){0};
        worker->images = NULL;
        worker->image_capacity = 0;
        worker->set_of_images = SIZE_MAX;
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
    job.kept = np_allocate_zeroed(call, count, sizeof(const np_kept_contacts *));
    if (!np_ok(call) || !np_build_crystal_trees(problem, crystals, &job.trees))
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
