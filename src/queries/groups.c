/* The groups that pairs within a radius link, without storing the pairs.
 *
 * First each leaf is grouped on its own, and nodes known to be all one group are marked. A pair of
 * marked nodes then needs one link at most, and none once they are in the same group. */
#include "base/forest.h"
#include "base/memory.h"
#include "base/threads.h"
#include "queries/queries.h"
#include "search/pair_walk.h"

enum { GRAIN = 1 << 15 };

typedef struct {
    np_search search;
    np_limit limit;
    bool *united;       /* by node: whether its points are known to be one group */
    np_parent *parents; /* over positions in the tree */
    _Atomic uint64_t *lowest;
    int64_t *labels;
} groups_job;

static void group_leaf(void *context, const np_node *leaf, np_worker *worker) {
    const groups_job *job = context;
    const np_leaf_scratch *scratch = &worker->scratch;
    uint64_t linked[NP_LEAF_SIZE] = {0};
    if (np_all_within(&job->search, leaf, leaf, job->limit)) {
        linked[0] = np_first_rows(leaf->count);
    } else {
        np_find_within(worker, leaf, leaf, job->limit);
        for (size_t hit = 0; hit < scratch->hit_count; hit++) {
            size_t row = np_hit_row(scratch->hit_places[hit]);
            size_t column = np_hit_column(scratch->hit_places[hit]);
            linked[row] |= (uint64_t)1 << column;
            linked[column] |= (uint64_t)1 << row;
        }
    }
    for (uint64_t left = np_first_rows(leaf->count); left;) {
        size_t first = np_take_row(&left);
        job->united[leaf->number] = first == 0;
        for (uint64_t reached = (uint64_t)1 << first; reached;) {
            size_t row = np_take_row(&reached);
            np_set_parent(job->parents, leaf->begin + (uint32_t)row, leaf->begin + (uint32_t)first);
            reached |= linked[row] & left;
            left &= ~linked[row];
        }
    }
}

/* Backward, so that children come before their parent. */
static void mark_united(const groups_job *job) {
    const np_tree *tree = &job->search.trees[0];
    for (size_t number = tree->node_count; number-- > 0;) {
        const np_node *node = np_node_at(tree, number);
        if (np_is_leaf(node))
            continue;
        job->united[number] = job->united[number + 1] && job->united[node->right] &&
                              np_all_within(&job->search, node, node, job->limit);
        if (job->united[number])
            np_unite(job->parents, node->begin, np_right(tree, node)->begin);
    }
}

static void link_part(void *context, size_t part, np_worker *worker) {
    const groups_job *job = context;
    const np_leaf_scratch *scratch = &worker->scratch;
    np_parent *parents = job->parents;
    np_pair_walk walk;
    np_pair_walk_start(&walk, worker, part, NP_ANY_ORDER);
    while (np_pair_walk_next_within(&walk, job->limit)) {
        const np_node *a = walk.a, *b = walk.b;
        bool united = job->united[a->number] && job->united[b->number];
        if ((united && np_find_root(parents, a->begin) == np_find_root(parents, b->begin)) ||
            (a != b && (np_follows_duplicates(a, 0) || np_follows_duplicates(b, 0))))
            continue;
        if (united && np_all_within(&job->search, a, b, job->limit)) {
            np_unite(parents, a->begin, b->begin);
        } else if (!np_pair_walk_split(&walk) && a != b) {
            np_find_within(worker, a, b, job->limit);
            size_t links = united ? np_min_size(scratch->hit_count, 1) : scratch->hit_count;
            for (size_t hit = 0; hit < links; hit++)
                np_unite(parents, a->begin + (uint32_t)np_hit_row(scratch->hit_places[hit]),
                         b->begin + (uint32_t)np_hit_column(scratch->hit_places[hit]));
        }
    }
}

static void start_lowest(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const groups_job *job = context;
    for (size_t position = begin; position < end; position++)
        atomic_init(&job->lowest[position], UINT64_MAX);
}

static void find_lowest(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const groups_job *job = context;
    for (size_t position = begin; position < end; position++)
        np_atomic_min(&job->lowest[np_find_root(job->parents, (uint32_t)position)],
                      job->search.trees[0].indices[position]);
}

/* For the points that were sieved out. */
static void label_alone(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const groups_job *job = context;
    for (size_t point = begin; point < end; point++)
        job->labels[point] = (int64_t)point;
}

static void write_labels(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const groups_job *job = context;
    for (size_t position = begin; position < end; position++)
        job->labels[job->search.trees[0].indices[position]] = (int64_t)atomic_load_explicit(
            &job->lowest[np_find_root(job->parents, (uint32_t)position)], memory_order_relaxed);
}

bool np_groups(np_problem *problem, double radius, int64_t *labels) {
    np_call *call = &problem->call;
    groups_job job = {.labels = labels};
    if (!np_search_within(problem, radius, 64, &job.search))
        return false;
    size_t count = job.search.trees[0].count, all = problem->sets[0].count;
    job.limit = np_limit_at(&problem->space, radius);
    job.united = np_allocate(call, job.search.trees[0].node_count, sizeof *job.united);
    job.parents = np_allocate(call, count, sizeof *job.parents);
    job.lowest = np_allocate(call, count, sizeof *job.lowest);
    np_step(call, 0, 0.3);
    if (!np_ok(call) || !np_search_leaves(&job.search, group_leaf, &job))
        return false;
    mark_united(&job);
    np_step(call, 0.3, 1);
    size_t workers = np_workers(call, (double)all, GRAIN);
    return np_search_run(&job.search, job.search.trees[0].part_count, link_part, &job) &&
           np_parallel_ranges(call, workers, count, GRAIN, start_lowest, &job) &&
           np_parallel_ranges(call, workers, count, GRAIN, find_lowest, &job) &&
           np_parallel_ranges(call, workers, all, GRAIN, label_alone, &job) &&
           np_parallel_ranges(call, workers, count, GRAIN, write_labels, &job);
}
