/* Tallies what is near each of a leaf's rows, starting with the leaf itself. A node that is near
 * all the rows counts whole. If only the core points are wanted, a row stops as soon as it has
 * enough, unless there are negative weights. */
#include "engines/tree/methods/partners.h"

#include "base/memory.h"
#include "collect/tally.h"
#include "engines/tree/methods/methods.h"
#include "engines/tree/walks/links.h"
#include "engines/tree/walks/pair_walk.h"
#include "engines/tree/walks/upward.h"

typedef struct {
    const np_search *search;
    np_limit limit;
    np_tally_format format; /* without weights, one digit that counts points */
    const double *given;
    double *weights;    /* by position */
    int64_t *node_sums; /* format.digits for each node */
    void *narrowed_leaves;
    np_leaf_roles *roles;
    int64_t *counts; /* in place of the roles, by the caller's indices */
} tally_job;

static int64_t *sum_of(const tally_job *job, size_t number) {
    return job->node_sums + number * job->format.digits;
}

static void weigh_leaf(void *context, const np_node *leaf, np_worker *worker) {
    (void)worker;
    const tally_job *job = context;
    int64_t *sum = memset(sum_of(job, leaf->number), 0, job->format.digits * sizeof *sum);
    for (size_t position = leaf->begin; position < np_node_end(leaf); position++)
        job->weights[position] = job->given[job->search->trees[1].indices[position]];
    for (size_t position = leaf->begin; position < np_node_end(leaf); position++)
        np_tally_add(&job->format, sum, job->weights[position]);
    np_tally_carry(&job->format, sum);
}

static void weigh_parent(void *context, const np_node *node, np_worker *worker) {
    (void)worker;
    const tally_job *job = context;
    int64_t *sum = sum_of(job, node->number);
    for (size_t digit = 0; digit < job->format.digits; digit++)
        sum[digit] = sum_of(job, node->number + 1)[digit] + sum_of(job, node->right)[digit];
    np_tally_carry(&job->format, sum);
}

typedef struct {
    const tally_job *job;
    uint64_t enough, accompanied; /* the rows whose tallies have got there; those near another */
    int64_t digits[NP_LEAF_SIZE * NP_MAX_DIGITS];
} row_tallies;

/* Adds the points of a node to some rows: their links in it, or without those, all of it. */
static void add(row_tallies *tallies, uint64_t rows, const np_node *node, const uint64_t *links) {
    const tally_job *job = tallies->job;
    const np_tally_format *format = &job->format;
    uint64_t enough = tallies->enough & ~rows;
    while (rows && !job->weights) {
        size_t row = np_take_row(&rows);
        tallies->digits[row] += (int64_t)(links ? np_count_bits(links[row]) : node->count);
        enough |= (uint64_t)(tallies->digits[row] >= 0) << row;
    }
    while (rows) {
        size_t row = np_take_row(&rows);
        int64_t *tally = tallies->digits + row * format->digits;
        for (uint64_t columns = links ? links[row] : 0; columns;)
            np_tally_add(format, tally, job->weights[node->begin + np_take_row(&columns)]);
        for (size_t digit = 0; !links && digit < format->digits; digit++)
            tally[digit] += sum_of(job, node->number)[digit];
        enough |= (uint64_t)np_tally_carry(format, tally) << row;
    }
    tallies->enough = enough;
}

static uint64_t undecided(const row_tallies *tallies, uint64_t rows) {
    return tallies->job->counts || tallies->job->format.has_negative ? rows
                                                                     : rows & ~tallies->enough;
}

static void add_others(row_tallies *tallies, const np_node *leaf, uint64_t rows,
                       np_worker *worker) {
    const tally_job *job = tallies->job;
    uint64_t links[NP_LEAF_SIZE];
    np_pair_walk walk;
    np_pair_walk_start_around(&walk, worker, leaf, rows, job->limit, job->narrowed_leaves);
    /* Rows more than twice the radius apart have nothing near them all. */
    bool are_close = np_max_key(walk.space, walk.a->box, walk.a->box) <= 4 * job->limit.outside;
    for (; rows && np_pair_walk_next_within(&walk, job->limit); rows = undecided(tallies, rows)) {
        bool whole = are_close && np_all_within(job->search, walk.a, walk.b, job->limit);
        if (!whole && np_pair_walk_split(&walk))
            continue;
        uint64_t near = whole ? rows
                              : np_link_rows(worker, walk.a, rows, walk.b,
                                             np_first_rows(walk.b->count), job->limit, links);
        add(tallies, near, walk.b, whole ? NULL : links);
        tallies->accompanied |= near;
    }
}

static void add_own_leaf(row_tallies *tallies, const np_node *leaf, uint64_t rows,
                         np_worker *worker) {
    const tally_job *job = tallies->job;
    uint64_t links[NP_LEAF_SIZE];
    bool whole = np_all_within(job->search, leaf, leaf, job->limit);
    uint64_t near = whole ? rows
                          : np_link_rows(worker, leaf, rows, leaf, np_first_rows(leaf->count),
                                         job->limit, links);
    add(tallies, near, leaf, whole ? NULL : links);
    while (near) {
        size_t row = np_take_row(&near);
        tallies->accompanied |= (uint64_t)(whole || links[row] != (uint64_t)1 << row) << row;
    }
}

/* For the first `count` rows. */
static void tally_leaf(row_tallies *tallies, const np_node *leaf, size_t count, np_worker *worker) {
    const tally_job *job = tallies->job;
    uint64_t rows = np_first_rows(count);
    tallies->enough = tallies->accompanied = 0;
    for (size_t digit = 0, digits = job->format.digits; digit < digits; digit++)
        for (size_t row = 0; row < count; row++)
            tallies->digits[row * digits + digit] = job->format.start[digit];
    if (!job->search->two_sets)
        add_own_leaf(tallies, leaf, rows, worker);
    if (undecided(tallies, rows))
        add_others(tallies, leaf, undecided(tallies, rows), worker);
}

/* A point's tally has the point itself, unless it is of another set or colours must differ. */
static void write_counts(const row_tallies *tallies, const np_node *leaf, bool are_alike) {
    const tally_job *job = tallies->job;
    bool has_itself = !job->search->two_sets && !job->search->traits->colors;
    for (size_t row = 0, position = leaf->begin; row < leaf->count; row++, position++) {
        const int64_t *tally = tallies->digits + (are_alike ? 0 : row) * job->format.digits;
        int64_t itself = has_itself && job->weights ? (int64_t)job->weights[position] : has_itself;
        job->counts[job->search->trees[0].indices[position]] =
            (job->weights ? np_tally_total(&job->format, tally) : *tally) - itself;
    }
}

/* Duplicates all have the tally of the first. */
static void tally_part(void *context, size_t part, np_worker *worker) {
    const tally_job *job = context;
    const np_tree *tree = &job->search->trees[0];
    const np_node *top = np_part(tree, part);
    row_tallies tallies; /* an initialiser would clear all the digits */
    tallies.job = job;
    for (const np_node *leaf = np_first_leaf(tree, top), *first = leaf;
         leaf && np_worker_goes_on(worker); leaf = np_next_leaf(tree, top, leaf)) {
        bool are_alike = np_sites_are_alike(job->search) && np_is_site(leaf);
        if (leaf == first || !are_alike || !np_follows_duplicates(leaf, 0))
            tally_leaf(&tallies, leaf, are_alike ? 1 : leaf->count, worker);
        uint64_t copies = are_alike ? np_first_rows(leaf->count) : 1;
        if (job->counts)
            write_counts(&tallies, leaf, are_alike);
        else
            job->roles[leaf->number] = (np_leaf_roles){
                tallies.enough * copies, (tallies.accompanied & ~tallies.enough) * copies};
    }
}

static bool tally_all(tally_job *job, size_t min_points) {
    const np_search *search = job->search;
    np_call *call = search->call;
    np_search of_second = *search; /* a pass upward is over the first tree */
    const np_tree *tree = &search->trees[1];
    of_second.trees[0] = *tree;
    job->format.digits = 1;
    job->format.start[0] = -(int64_t)np_min_size(min_points, tree->count + 1);
    job->narrowed_leaves = np_allocate_narrowed_leaves(search);
    if (job->given && np_choose_tally_format(call, job->given, search->problem->sets[1].count,
                                             np_max_size(min_points, 1), &job->format)) {
        job->weights = np_allocate(call, tree->count, sizeof *job->weights);
        job->node_sums = np_allocate(call, tree->node_count, job->format.digits * sizeof(int64_t));
    }
    bool found = np_ok(call) &&
                 (!job->given || np_search_upward(&of_second, weigh_leaf, weigh_parent, job)) &&
                 np_search_run(search, search->trees[0].part_count, tally_part, job);
    np_free(call, job->weights);
    np_free(call, job->node_sums);
    return found;
}

bool np_find_core_points(const np_search *search, np_limit limit, size_t min_points,
                         const double *weights, np_leaf_roles *roles) {
    return tally_all(
        &(tally_job){.search = search, .limit = limit, .given = weights, .roles = roles},
        min_points);
}

bool np_tree_partners(np_problem *problem, np_query *query) {
    np_search search;
    return np_search_within(problem, query->radius, 256, &search) &&
           tally_all(&(tally_job){.search = &search,
                                  .limit = np_pair_limit(&search, query->radius),
                                  .given = query->weights[1],
                                  .counts = query->partner_counts},
                     0);
}
