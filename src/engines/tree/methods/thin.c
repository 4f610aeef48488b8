/* Thinning, without storing the pairs and without going through the points in order.
 *
 * A point is kept once all its neighbours with lower indices are dropped, and it then drops the
 * rest. Each such fact is final, so any thread may find it, at any time, and more than once.
 *
 * In a round, each leaf tries the rows that it would keep if it were alone. When rounds stop
 * paying, each point that is left is followed to its lowest neighbour, and that to its own, until
 * one can be kept. Those searches are at most three for each kept point, and kept points lie apart,
 * so in a fixed dimension each point meets only a few of them, whatever the radius. */
#include "base/memory.h"
#include "base/threads.h"
#include "engines/tree/methods/methods.h"
#include "engines/tree/walks/links.h"
#include "engines/tree/walks/pair_walk.h"

enum { GRAIN = 1 << 15 };

/* Sets of a leaf's rows. One counts as kept only when it has dropped all its neighbours. */
typedef struct {
    _Atomic uint64_t dropped, kept;
} leaf_state;

typedef struct {
    const np_node *leaf;
    size_t row;
} place;

/* A row's neighbours in one leaf. */
typedef struct {
    const np_node *leaf;
    uint64_t columns;
    size_t row;
} contact;

typedef struct {
    _Alignas(NP_CACHE_LINE) contact *contacts;
    place *chain;
    size_t contact_count, contact_capacity, chain_capacity;
    size_t left_open; /* the points that this round has not decided */
} thin_worker;

typedef struct {
    np_search search;
    np_limit limit;
    const uint32_t *indices;
    leaf_state *states;       /* by node */
    _Atomic uint32_t *lowest; /* by position: the lowest kept index near it so far */
    thin_worker *workers;
    void *narrowed_leaves;
    int64_t *labels;
} thin_job;

static uint64_t not_dropped(const thin_job *job, const np_node *leaf) {
    return np_first_rows(leaf->count) &
           ~atomic_load_explicit(&job->states[leaf->number].dropped, memory_order_relaxed);
}

/* A point near one that is kept has been dropped, as whoever reads that after this will see. */
static uint64_t not_kept(const thin_job *job, const np_node *leaf) {
    return np_first_rows(leaf->count) &
           ~atomic_load_explicit(&job->states[leaf->number].kept, memory_order_acquire);
}

static uint64_t open_rows(const thin_job *job, const np_node *leaf) {
    return not_kept(job, leaf) & not_dropped(job, leaf);
}

static uint32_t index_at(const thin_job *job, place at) {
    return job->indices[at.leaf->begin + at.row];
}

/* Of some rows, the one with the lowest index, as that index and then the row. */
static uint64_t lowest_of(const thin_job *job, const np_node *leaf, uint64_t rows) {
    uint64_t lowest = UINT64_MAX;
    while (rows) {
        size_t row = np_take_row(&rows);
        uint64_t packed = np_pack(job->indices[leaf->begin + row], (uint32_t)row);
        lowest = packed < lowest ? packed : lowest;
    }
    return lowest;
}

static size_t lowest_row(const thin_job *job, const np_node *leaf, uint64_t rows) {
    NP_ASSERT(rows);
    return lowest_of(job, leaf, rows) % NP_LEAF_SIZE;
}

static void offer_label(const thin_job *job, const np_node *leaf, uint64_t rows, uint32_t label) {
    while (rows) {
        _Atomic uint32_t *lowest = &job->lowest[leaf->begin + np_take_row(&rows)];
        uint32_t seen = atomic_load_explicit(lowest, memory_order_relaxed);
        while (label < seen &&
               !atomic_compare_exchange_weak_explicit(lowest, &seen, label, memory_order_relaxed,
                                                      memory_order_relaxed)) {
        }
    }
}

static void drop(const thin_job *job, const np_node *leaf, uint64_t rows) {
    if (rows & not_dropped(job, leaf))
        atomic_fetch_or_explicit(&job->states[leaf->number].dropped, rows, memory_order_relaxed);
}

static bool add_contact(np_call *call, thin_worker *mine, contact added) {
    if (mine->contact_count == mine->contact_capacity) {
        contact *larger = np_grow(call, mine->contacts, &mine->contact_capacity,
                                  mine->contact_count + 1, sizeof *larger);
        if (!larger)
            return false;
        mine->contacts = larger;
    }
    mine->contacts[mine->contact_count++] = added;
    return true;
}

/* Lists some rows' contacts in the other leaves, and returns the rows that have no lower neighbour
 * there that may yet be kept. The others stop at their first. But a lone row that is given `lowest`
 * goes on, and lowers that to its lowest such neighbour. */
static uint64_t find_contacts(const thin_job *job, const np_node *leaf, uint64_t rows,
                              place *lowest, np_worker *worker) {
    thin_worker *mine = &job->workers[worker->number];
    uint64_t links[NP_LEAF_SIZE], blocked = 0;
    np_pair_walk walk;
    np_pair_walk_start_around(&walk, worker, leaf, rows, job->limit, job->narrowed_leaves);
    mine->contact_count = 0;
    while (rows && np_pair_walk_next_within(&walk, job->limit)) {
        const np_node *other = walk.b;
        if ((lowest && lowest->leaf && other->lowest_index > index_at(job, *lowest)) ||
            np_pair_walk_split(&walk))
            continue;
        np_prefetch_indices(walk.trees, other->begin);
        uint64_t columns = not_kept(job, other), rivals = not_dropped(job, other);
        if (!columns)
            continue;
        for (uint64_t near = np_link_rows(worker, walk.a, rows, other, columns, job->limit, links);
             near;) {
            size_t row = np_take_row(&near);
            uint64_t rival = lowest_of(job, other, links[row] & rivals);
            if (np_packed_i(rival) > job->indices[leaf->begin + row]) {
                if (!add_contact(job->search.call, mine, (contact){other, links[row], row}))
                    return 0;
                continue;
            }
            blocked |= (uint64_t)1 << row;
            if (!lowest)
                rows &= ~blocked;
            else if (!lowest->leaf || np_packed_i(rival) < index_at(job, *lowest))
                *lowest = (place){other, np_packed_j(rival)};
        }
    }
    return np_ok(job->search.call) ? rows & ~blocked : 0;
}

/* `links` are the rows' in their own leaf, and the worker has their contacts in the rest. */
static void keep(const thin_job *job, const np_node *leaf, uint64_t rows, const uint64_t *links,
                 np_worker *worker) {
    const thin_worker *mine = &job->workers[worker->number];
    const uint32_t *indices = job->indices + leaf->begin;
    uint64_t near = 0;
    for (uint64_t left = rows; left;) {
        size_t row = np_take_row(&left);
        offer_label(job, leaf, links[row] & ~rows, indices[row]);
        near |= links[row];
    }
    drop(job, leaf, near & ~rows);
    for (size_t at = 0; at < mine->contact_count; at++) {
        contact met = mine->contacts[at];
        if (at % 256 == 255 && !np_keep_going(job->search.call))
            return;
        if (rows >> met.row & 1) {
            offer_label(job, met.leaf, met.columns, indices[met.row]);
            drop(job, met.leaf, met.columns);
        }
    }
    atomic_fetch_or_explicit(&job->states[leaf->number].kept, rows, memory_order_release);
}

/* Thins some rows as if they were alone, and lists those that are kept: each after any that dropped
 * a lower neighbour of it. Returns how many there are. */
static size_t thin_rows(const thin_job *job, const np_node *leaf, uint64_t rows,
                        const uint64_t *links, uint8_t *kept) {
    size_t count = 0;
    while (rows) {
        size_t row = (size_t)__builtin_ctzll(rows);
        for (size_t lower; (lower = lowest_row(job, leaf, links[row] & rows)) != row;)
            row = lower;
        kept[count++] = (uint8_t)row;
        rows &= ~links[row];
    }
    return count;
}

/* Keeps those of a leaf's open rows that have no lower rival anywhere, and returns the rows that
 * stay open. `columns` are those that are not kept yet. */
static uint64_t keep_unrivalled(const thin_job *job, const np_node *leaf, uint64_t open,
                                uint64_t columns, np_worker *worker) {
    /* The leaf alone gives the candidates. Of duplicates, only the first can be one. */
    uint64_t rows = np_is_site(leaf) ? open & 1 : open, links[NP_LEAF_SIZE], candidates = 0;
    if (!rows || np_link_rows(worker, leaf, rows, leaf, columns, job->limit, links) != rows ||
        !np_ok(job->search.call))
        return 0;
    uint8_t order[NP_LEAF_SIZE];
    size_t count = thin_rows(job, leaf, rows, links, order);
    for (size_t at = 0; at < count; at++)
        candidates |= (uint64_t)1 << order[at];

    /* A candidate counted on earlier ones to drop its rivals here, and those may have failed. */
    uint64_t clear_elsewhere = find_contacts(job, leaf, candidates, NULL, worker), kept = 0;
    open &= not_dropped(job, leaf);
    for (size_t at = 0; at < count; at++) {
        size_t row = order[at];
        if ((clear_elsewhere & open) >> row & 1 &&
            lowest_row(job, leaf, links[row] & open) == row) {
            kept |= (uint64_t)1 << row;
            open &= ~links[row];
        }
    }
    if (kept)
        keep(job, leaf, kept, links, worker);
    return open;
}

static void try_leaf(void *context, const np_node *leaf, np_worker *worker) {
    const thin_job *job = context;
    uint64_t columns = not_kept(job, leaf), open = columns & not_dropped(job, leaf);
    if (open && !np_follows_duplicates(leaf, 0))
        open = keep_unrivalled(job, leaf, open, columns, worker);
    job->workers[worker->number].left_open += np_count_bits(open);
}

/* Keeps an open point if it can. If not, returns its lowest neighbour that may yet be kept. */
static place try_point(const thin_job *job, place at, np_worker *worker) {
    uint64_t self = (uint64_t)1 << at.row, links[NP_LEAF_SIZE];
    if (!np_link_rows(worker, at.leaf, self, at.leaf, not_kept(job, at.leaf) | self, job->limit,
                      links))
        return (place){0};
    uint64_t rivals = (links[at.row] & not_dropped(job, at.leaf)) | self;
    size_t row = lowest_row(job, at.leaf, rivals);
    place lowest = {row == at.row ? NULL : at.leaf, row};
    if (find_contacts(job, at.leaf, self, &lowest, worker) && !lowest.leaf &&
        (not_dropped(job, at.leaf) & self))
        keep(job, at.leaf, self, links, worker);
    return lowest;
}

static void finish_leaf(void *context, const np_node *leaf, np_worker *worker) {
    const thin_job *job = context;
    thin_worker *mine = &job->workers[worker->number];
    np_call *call = job->search.call;
    place at = {0};
    for (size_t waiting = 0; np_worker_goes_on(worker) && np_ok(call);) {
        if (at.leaf && open_rows(job, at.leaf) >> at.row & 1) {
            place *chain =
                np_grow(call, mine->chain, &mine->chain_capacity, waiting + 1, sizeof *chain);
            if (!chain)
                return;
            mine->chain = chain;
            chain[waiting++] = at;
            at = try_point(job, at, worker);
        } else if (waiting > 0) {
            at = mine->chain[--waiting];
        } else {
            uint64_t rows = open_rows(job, leaf);
            if (!rows)
                return;
            at = (place){leaf, lowest_row(job, leaf, rows)};
        }
    }
}

static void start_leaf(void *context, const np_node *leaf, np_worker *worker) {
    (void)worker;
    const thin_job *job = context;
    atomic_init(&job->states[leaf->number].dropped, 0);
    atomic_init(&job->states[leaf->number].kept, 0);
    for (size_t position = leaf->begin; position < np_node_end(leaf); position++)
        atomic_init(&job->lowest[position], job->indices[position]);
}

/* For the points that were sieved out, and those that are kept. */
static void label_all_kept(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const thin_job *job = context;
    for (size_t point = begin; point < end; point++)
        job->labels[point] = (int64_t)point;
}

static void label_dropped(void *context, const np_node *leaf, np_worker *worker) {
    (void)worker;
    const thin_job *job = context;
    for (uint64_t rows = not_kept(job, leaf); rows;) {
        size_t position = leaf->begin + np_take_row(&rows);
        job->labels[job->indices[position]] =
            atomic_load_explicit(&job->lowest[position], memory_order_relaxed);
    }
}

static bool run_rounds(thin_job *job) {
    const np_search *search = &job->search;
    size_t count = search->trees[0].count, open = count, before;
    do {
        before = open;
        np_progress_span(search->call, 1 - (double)open / (double)count,
                         1 - (double)open / 2 / (double)count);
        if (!np_search_leaves(search, try_leaf, job))
            return false;
        open = 0;
        for (size_t number = 0; number < search->worker_count; number++) {
            open += job->workers[number].left_open;
            job->workers[number].left_open = 0;
        }
    } while (open > 0 && open <= before - before / 8 - 1);
    np_progress_span(search->call, 1 - (double)before / 2 / (double)count, 1);
    return np_search_leaves(search, finish_leaf, job);
}

bool np_tree_thin(np_problem *problem, np_query *query) {
    np_call *call = &problem->call;
    thin_job job = {.labels = query->labels};
    const np_search *search = &job.search;
    if (!np_search_within(problem, query->radius, 64, &job.search))
        return false;
    size_t all = problem->sets[0].count;
    job.limit = np_limit_at(&problem->space, query->radius);
    job.indices = search->trees[0].indices;
    job.states = np_allocate(call, search->trees[0].node_count, sizeof *job.states);
    job.lowest = np_allocate(call, search->trees[0].count, sizeof *job.lowest);
    job.workers = np_allocate_zeroed(call, search->worker_count, sizeof *job.workers);
    job.narrowed_leaves = np_allocate_narrowed_leaves(search);
    np_progress_span(call, 0, 0);
    if (!np_ok(call) || !np_search_leaves(search, start_leaf, &job) || !run_rounds(&job))
        return false;
    np_progress_span(call, 1, 1);
    return np_parallel_ranges(call, np_workers(call, (double)all, GRAIN), all, GRAIN,
                              label_all_kept, &job) &&
           np_search_leaves(search, label_dropped, &job);
}
