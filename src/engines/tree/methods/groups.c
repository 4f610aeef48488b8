/* The groups that pairs of core points within a radius link, without storing the pairs. In plain
 * groups, every point is a core point.
 *
 * First each leaf is grouped on its own, and nodes known to be all one group are marked. A pair of
 * marked nodes then needs one link at most, and none once they are in the same group. Last, the
 * other points look for the lowest label near them. */
#include "base/memory.h"
#include "base/threads.h"
#include "collect/forest.h"
#include "engines/tree/methods/methods.h"
#include "engines/tree/methods/partners.h"
#include "engines/tree/walks/links.h"
#include "engines/tree/walks/pair_walk.h"
#include "engines/tree/walks/upward.h"

enum { GRAIN = 1 << 15 };

/* Of a node's core points. */
typedef struct {
    uint32_t first;        /* the position of one, or NP_NO_INDEX */
    uint32_t lowest_label; /* or NP_NO_INDEX */
    bool united;           /* whether they are known to be one group */
} node_summary;

typedef struct {
    np_search search;
    np_limit limit;
    const np_query *query;
    np_leaf_roles *roles;    /* by node; NULL if all points are core points */
    node_summary *summaries; /* by node */
    np_parent *parents;      /* over positions. A root has its group's lowest index */
    uint64_t *leaf_groups;   /* by position: the rows that are linked to it within its leaf */
    void *narrowed_leaves;
} groups_job;

static uint64_t cores_of(const groups_job *job, const np_node *leaf) {
    return job->roles ? job->roles[leaf->number].cores : np_first_rows(leaf->count);
}

static bool repeats_a_site(const groups_job *job, const np_node *node) {
    return np_sites_are_alike(&job->search) && np_follows_duplicates(node, 0);
}

static void unite(const groups_job *job, uint32_t a, uint32_t b) {
    np_unite_by_rank(job->parents, job->search.trees[0].indices, a, b);
}

static uint32_t label_at(const groups_job *job, size_t position) {
    return job->search.trees[0].indices[np_find_root(job->parents, (uint32_t)position)];
}

static void group_leaf(void *context, const np_node *leaf, np_worker *worker) {
    const groups_job *job = context;
    const uint32_t *indices = job->search.trees[0].indices + leaf->begin;
    uint64_t cores = cores_of(job, leaf), links[NP_LEAF_SIZE];
    node_summary summary = {.first = NP_NO_INDEX, .united = true};
    bool whole = !cores || np_all_within(&job->search, leaf, leaf, job->limit);
    uint64_t left =
        whole ? cores : np_link_rows(worker, leaf, cores, leaf, cores, job->limit, links);
    while (left) {
        size_t root = (size_t)__builtin_ctzll(left);
        uint64_t group = whole ? left : links[root] & left;
        for (uint64_t done = 0; group & ~done;) {
            size_t row = (size_t)__builtin_ctzll(group & ~done);
            done |= (uint64_t)1 << row;
            group |= whole ? 0 : links[row];
            root = indices[row] < indices[root] ? row : root;
        }
        summary = (node_summary){.first = leaf->begin + (uint32_t)root, .united = group == cores};
        left &= ~group & (left - 1);
        for (uint64_t rows = group; rows;) {
            uint32_t position = leaf->begin + (uint32_t)np_take_row(&rows);
            np_set_parent(job->parents, position, summary.first);
            if (!summary.united)
                job->leaf_groups[position] = group;
        }
    }
    job->summaries[leaf->number] = summary;
}

static void group_parent(void *context, const np_node *node, np_worker *worker) {
    (void)worker;
    const groups_job *job = context;
    node_summary left = job->summaries[node->number + 1], right = job->summaries[node->right];
    if (left.first == NP_NO_INDEX) {
        left = right;
    } else if (right.first != NP_NO_INDEX) {
        left.united &= right.united && np_all_within(&job->search, node, node, job->limit);
        if (left.united)
            unite(job, left.first, right.first);
    }
    job->summaries[node->number] = left;
}

static uint64_t group_in_leaf(const groups_job *job, const np_node *leaf, size_t row) {
    return job->summaries[leaf->number].united ? UINT64_MAX : job->leaf_groups[leaf->begin + row];
}

static bool is_all_under(const groups_job *job, const np_node *leaf, uint32_t root) {
    for (uint64_t rows = cores_of(job, leaf); rows;) {
        size_t row = (size_t)__builtin_ctzll(rows);
        if (np_find_root(job->parents, leaf->begin + (uint32_t)row) != root)
            return false;
        rows &= ~group_in_leaf(job, leaf, row);
    }
    return true;
}

/* One link is enough between a group of one leaf and a group of the other. */
static void link_leaves(const groups_job *job, const np_node *a, const np_node *b,
                        np_worker *worker) {
    uint32_t root = np_find_root(job->parents, job->summaries[a->number].first);
    if (is_all_under(job, b, root) && is_all_under(job, a, root))
        return;
    uint64_t links[NP_LEAF_SIZE];
    uint64_t rows =
        np_link_rows(worker, a, cores_of(job, a), b, cores_of(job, b), job->limit, links);
    while (rows) {
        size_t row = (size_t)__builtin_ctzll(rows);
        uint64_t group = rows & group_in_leaf(job, a, row), columns = 0;
        for (rows &= ~group; group;)
            columns |= links[np_take_row(&group)];
        while (columns) {
            size_t column = (size_t)__builtin_ctzll(columns);
            columns &= ~group_in_leaf(job, b, column);
            unite(job, a->begin + (uint32_t)row, b->begin + (uint32_t)column);
        }
    }
}

static void link_part(void *context, size_t part, np_worker *worker) {
    const groups_job *job = context;
    np_pair_walk walk;
    np_pair_walk_start(&walk, worker, part, NP_ANY_ORDER);
    while (np_pair_walk_next_within(&walk, job->limit)) {
        const np_node *a = walk.a, *b = walk.b;
        node_summary of_a = job->summaries[a->number], of_b = job->summaries[b->number];
        bool united = of_a.united && of_b.united;
        if (of_a.first == NP_NO_INDEX || of_b.first == NP_NO_INDEX ||
            (united &&
             np_find_root(job->parents, of_a.first) == np_find_root(job->parents, of_b.first)) ||
            (a != b && (repeats_a_site(job, a) || repeats_a_site(job, b))))
            continue;
        if (united && np_all_within(&job->search, a, b, job->limit))
            unite(job, of_a.first, of_b.first);
        else if (!np_pair_walk_split(&walk) && a != b)
            link_leaves(job, a, b, worker);
    }
}

/* For the points that were sieved out. */
static void label_alone(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const groups_job *job = context;
    for (size_t point = begin; point < end; point++)
        np_label_alone(job->query, point);
}

/* All but the core points start as noise. */
static void label_leaf(void *context, const np_node *leaf, np_worker *worker) {
    (void)worker;
    const groups_job *job = context;
    const uint32_t *indices = job->search.trees[0].indices + leaf->begin;
    node_summary *summary = &job->summaries[leaf->number];
    uint64_t cores = cores_of(job, leaf);
    uint32_t lowest = cores ? label_at(job, summary->first) : NP_NO_INDEX;
    for (size_t row = 0, count = leaf->count; row < count; row++) {
        int64_t label = -1;
        if (cores >> row & 1) {
            label = summary->united ? lowest : label_at(job, leaf->begin + row);
            lowest = label < lowest ? (uint32_t)label : lowest;
        }
        job->query->labels[indices[row]] = label;
    }
    for (size_t row = 0; job->query->is_core && row < leaf->count; row++)
        job->query->is_core[indices[row]] = cores >> row & 1;
    summary->lowest_label = lowest;
}

static void label_parent(void *context, const np_node *node, np_worker *worker) {
    (void)worker;
    node_summary *summaries = ((const groups_job *)context)->summaries;
    summaries[node->number].lowest_label = (uint32_t)np_min_size(
        summaries[node->number + 1].lowest_label, summaries[node->right].lowest_label);
}

/* Some rows of a leaf that are not core points, and the lowest label that each is near so far. */
typedef struct {
    uint64_t rows;
    uint32_t labels[NP_LEAF_SIZE], highest;
} fringe;

/* `b` is a leaf, unless it is `whole`: near all the rows. */
static void lower_labels(const groups_job *job, fringe *found, const np_node *a, const np_node *b,
                         bool whole, np_worker *worker) {
    node_summary summary = job->summaries[b->number];
    uint64_t near = found->rows, links[NP_LEAF_SIZE];
    if (!whole)
        near = np_link_rows(worker, a, near, b, cores_of(job, b), job->limit, links);
    if (!near)
        return;
    while (near) {
        size_t row = np_take_row(&near), label = found->labels[row];
        if (whole || summary.united)
            label = np_min_size(label, summary.lowest_label);
        else
            for (uint64_t columns = links[row]; columns && label > summary.lowest_label;) {
                size_t column = (size_t)__builtin_ctzll(columns);
                columns &= ~group_in_leaf(job, b, column);
                label = np_min_size(label, label_at(job, b->begin + column));
            }
        found->labels[row] = (uint32_t)label;
    }
    found->highest = 0;
    for (uint64_t rows = found->rows; rows;) {
        size_t row = np_take_row(&rows);
        found->highest = (uint32_t)np_max_size(found->highest, found->labels[row]);
        if (found->labels[row] == job->summaries[0].lowest_label)
            found->rows ^= (uint64_t)1 << row;
    }
}

static void search_fringe(const groups_job *job, const np_node *leaf, fringe *found,
                          np_worker *worker) {
    memset(found->labels, 255, sizeof found->labels);
    found->highest = NP_NO_INDEX;
    if (cores_of(job, leaf))
        lower_labels(job, found, leaf, leaf, false, worker);
    if (!found->rows)
        return;
    np_pair_walk walk;
    np_pair_walk_start_around(&walk, worker, leaf, found->rows, job->limit, job->narrowed_leaves);
    while (np_pair_walk_next_within(&walk, job->limit)) {
        if (job->summaries[walk.b->number].lowest_label >= found->highest ||
            repeats_a_site(job, walk.b))
            continue;
        bool whole = np_all_within(&job->search, walk.a, walk.b, job->limit);
        if (whole || !np_pair_walk_split(&walk))
            lower_labels(job, found, walk.a, walk.b, whole, worker);
    }
}

/* Duplicates all have the label of the first. */
static void label_fringe(void *context, size_t part, np_worker *worker) {
    const groups_job *job = context;
    const np_tree *tree = &job->search.trees[0];
    const np_node *top = np_part(tree, part), *leaf = np_first_leaf(tree, top);
    for (fringe found = {0}; leaf && np_worker_goes_on(worker);
         leaf = np_next_leaf(tree, top, leaf)) {
        uint64_t rows = job->roles[leaf->number].fringe;
        bool are_alike = np_sites_are_alike(&job->search) && np_is_site(leaf);
        found.rows = are_alike ? 1 : rows;
        if (rows && (leaf->begin == top->begin || !repeats_a_site(job, leaf)))
            search_fringe(job, leaf, &found, worker);
        while (rows) {
            size_t row = np_take_row(&rows);
            uint32_t label = found.labels[are_alike ? 0 : row];
            if (label != NP_NO_INDEX)
                job->query->labels[tree->indices[leaf->begin + row]] = label;
        }
    }
}

static bool find_cores(groups_job *job) {
    const np_search *search = &job->search;
    job->roles = np_allocate(search->call, search->trees[0].node_count, sizeof *job->roles);
    job->narrowed_leaves = np_allocate_narrowed_leaves(search);
    np_progress_span(search->call, 0, 0.4);
    return np_ok(search->call) && np_find_core_points(search, job->limit, job->query->min_points,
                                                      job->query->weights[0], job->roles);
}

bool np_tree_groups(np_problem *problem, np_query *query) {
    np_call *call = &problem->call;
    groups_job job = {.query = query};
    const np_search *search = &job.search;
    if (!np_search_within(problem, query->radius, 64, &job.search))
        return false;
    const np_tree *tree = &search->trees[0];
    size_t all = problem->sets[0].count;
    job.limit = np_pair_limit(search, query->radius);
    if ((query->min_points > 1 || query->weights[0]) && !find_cores(&job))
        return false;
    job.summaries = np_allocate(call, tree->node_count, sizeof *job.summaries);
    job.parents = np_allocate(call, tree->count, sizeof *job.parents);
    job.leaf_groups = np_allocate(call, tree->count, sizeof *job.leaf_groups);
    np_progress_span(call, job.roles ? 0.4 : 0, 0.5);
    if (!np_ok(call) || !np_search_upward(search, group_leaf, group_parent, &job))
        return false;
    np_progress_span(call, 0.5, 0.9);
    if (!np_search_run(search, tree->part_count, link_part, &job))
        return false;
    np_progress_span(call, 0.9, 0.9);
    return (tree->count == all ? np_touch_all_pages(call, query->labels, all * sizeof(int64_t))
                               : np_parallel_ranges(call, np_workers(call, (double)all, GRAIN), all,
                                                    GRAIN, label_alone, &job)) &&
           np_search_upward(search, label_leaf, label_parent, &job) &&
           (!job.roles || np_search_run(search, tree->part_count, label_fringe, &job));
}
