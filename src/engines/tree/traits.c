/* Gathers them leaf by leaf, and joins them upward. */
#include "engines/tree/traits.h"

#include "base/memory.h"
#include "base/threads.h"

#include <string.h>

enum { POINTS_PER_WORKER = 1 << 15 };

typedef struct {
    const np_tree *tree;
    const int64_t *given_colors;
    const double *given_radii;
    int64_t *colors;
    double *radii;
    np_node_traits *nodes;
} traits_job;

static void gather_leaf(const traits_job *job, const np_node *leaf) {
    const uint32_t *indices = job->tree->indices;
    size_t begin = leaf->begin, end = np_node_end(leaf);
    np_node_traits own = {0};
    if (job->colors) {
        own.color = job->given_colors[indices[begin]];
        own.is_one_color = true;
        for (size_t at = begin; at < end; at++)
            own.is_one_color &= (job->colors[at] = job->given_colors[indices[at]]) == own.color;
    }
    if (job->radii) {
        own.least_radius = INFINITY;
        for (size_t at = begin; at < end;
             at++) /* a loop of its own, so that its cache misses overlap */
            job->radii[at] = job->given_radii ? job->given_radii[indices[at]] : 0;
        for (size_t at = begin; at < end; at++) {
            own.least_radius = np_min(own.least_radius, job->radii[at]);
            own.greatest_radius = np_max(own.greatest_radius, job->radii[at]);
        }
    }
    job->nodes[leaf->number] = own;
}

static void gather_part(void *context, size_t part, size_t worker) {
    (void)worker;
    const traits_job *job = context;
    const np_node *top = np_part(job->tree, part);
    for (const np_node *leaf = np_first_leaf(job->tree, top); leaf;
         leaf = np_next_leaf(job->tree, top, leaf))
        gather_leaf(job, leaf);
}

static np_node_traits joined(np_node_traits a, np_node_traits b) {
    return (np_node_traits){np_min(a.least_radius, b.least_radius),
                            np_max(a.greatest_radius, b.greatest_radius), a.color,
                            a.is_one_color && b.is_one_color && a.color == b.color};
}

bool np_find_traits(np_problem *problem, size_t set, const np_tree *tree, np_traits *traits) {
    np_call *call = &problem->call;
    const np_condition *condition = &problem->condition;
    traits_job job = {tree, condition->colors[set], condition->radii[set],
                      .nodes = np_allocate(call, tree->node_count, sizeof *job.nodes)};
    if (job.given_colors)
        job.colors = np_allocate(call, tree->count, sizeof *job.colors);
    if (np_has_balls(condition))
        job.radii = np_allocate(call, tree->count, sizeof *job.radii);
    if (!np_ok(call) || !np_parallel(call, np_workers(call, (double)tree->count, POINTS_PER_WORKER),
                                     tree->part_count, gather_part, &job))
        return false;
    if (job.colors) /* the last leaf's loads get here */
        memset(job.colors + tree->count, 0, NP_CACHE_LINE);
    for (size_t number = tree->node_count; number-- > 0;) {
        const np_node *node = np_node_at(tree, number);
        if (!np_is_leaf(node))
            job.nodes[number] = joined(job.nodes[number + 1], job.nodes[node->right]);
    }
    *traits = (np_traits){job.colors, job.radii, job.nodes};
    return true;
}
