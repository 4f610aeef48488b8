/* Builds an index, and reads its points back. */
#include "engines/index.h"

#include "base/memory.h"
#include "base/threads.h"
#include "engines/tree/choices.h"
#include "input/rows.h"

enum { VALUES_PER_WORKER = 1 << 17 };

static void note_places(void *context, size_t part, size_t worker) {
    (void)worker;
    const nearpair_index *index = context;
    const np_tree *tree = &index->tree;
    const np_node *top = np_part(tree, part);
    uint64_t *places = (uint64_t *)index->scattered.places;
    for (const np_node *leaf = np_first_leaf(tree, top); leaf; leaf = np_next_leaf(tree, top, leaf))
        for (uint64_t row = 0, first = (uint64_t)leaf->begin * tree->columns; row < leaf->count;
             row++)
            places[tree->indices[leaf->begin + row]] = (first + row) << 8 | leaf->count;
}

static bool find_rows_in_tree(np_call *call, nearpair_index *index) {
    const np_tree *tree = &index->tree;
    index->scattered =
        (np_scattered_rows){tree->values, np_allocate(call, tree->count, sizeof(uint64_t))};
    index->rows_by_index =
        (nearpair_points){&index->scattered, tree->count, tree->axes, 0, 0, NEARPAIR_INDEX};
    return index->scattered.places &&
           np_parallel(call, np_workers(call, (double)tree->count, VALUES_PER_WORKER),
                       tree->part_count, note_places, index);
}

nearpair_index *np_index_build(np_problem *problem, const struct np_packing *packing, bool has_tree,
                               bool may_be_dense) {
    np_call *call = &problem->call;
    const np_kernels *kernels = np_choose_kernels(call);
    nearpair_index *index = np_allocate(call, 1, sizeof *index);
    if (!index)
        return NULL;
    *index = (nearpair_index){.metric = call->options.metric,
                              .space = problem->space,
                              .kernels = kernels,
                              .tree.count = problem->sets[0].count,
                              .packing = packing};
    np_phase(call, "build");
    if (has_tree && index->tree.count > 0 &&
        !(np_tree_build(problem, np_whole_set(problem, 0), kernels, false, &index->tree) &&
          np_add_branches(call, &index->tree)))
        return NULL;
    np_choose_keys(&index->space, index->tree.scale);
    if (index->tree.root && np_plan_sketch(call, &index->space, index->tree.count) &&
        !np_add_sketch(call, kernels, &index->tree))
        return NULL;
    if (has_tree && !index->space.geometry->is_cosine) /* whose tree holds rows that were scaled */
        return !may_be_dense || find_rows_in_tree(call, index) ? index : NULL;
    index->rows = problem->sets[0];
    if (!index->space.geometry->counts_bits /* whose rows are a copy already */ &&
        !np_copy_rows(call, &index->rows, NULL))
        return NULL;
    index->rows_by_index = index->rows;
    return index;
}

typedef struct {
    const nearpair_index *index;
    double *rows;
} copy_job;

static void copy_part(void *context, size_t part, size_t worker) {
    (void)worker;
    const copy_job *job = context;
    const np_space *space = &job->index->space;
    const np_tree *tree = &job->index->tree;
    const np_node *top = np_part(tree, part);
    for (const np_node *leaf = np_first_leaf(tree, top); leaf; leaf = np_next_leaf(tree, top, leaf))
        for (size_t axis = 0; axis < space->dimension; axis++) {
            const double *column =
                np_leaf_values(tree, leaf) + np_column_of(space, axis) * leaf->count;
            for (size_t row = 0; row < leaf->count; row++)
                job->rows[tree->indices[leaf->begin + row] * space->dimension + axis] = column[row];
        }
}

void nearpair_index_copy_points(const nearpair_index *index, double *points) {
    if (index && index->rows.data) {
        np_copy_points(&index->rows, 0, index->rows.count, points);
        return;
    }
    for (size_t part = 0; index && part < index->tree.part_count; part++)
        copy_part(&(copy_job){index, points}, part, 0);
}

bool np_restore_points(np_problem *problem) {
    np_call *call = &problem->call;
    for (size_t set = 0; set <= problem->two_sets; set++) {
        nearpair_points *points = &problem->sets[set];
        if (!problem->indexes[set] || points->data)
            continue;
        if (problem->indexes[set]->rows.data) {
            *points = problem->indexes[set]->rows;
            continue;
        }
        copy_job job = {problem->indexes[set],
                        np_allocate(call, points->count, points->dimension * sizeof(double))};
        size_t workers =
            np_workers(call, (double)points->count * (double)points->dimension, VALUES_PER_WORKER);
        if (!job.rows || !np_parallel(call, workers, job.index->tree.part_count, copy_part, &job))
            return false;
        points->data = job.rows;
    }
    problem->sets[1] = problem->sets[problem->two_sets];
    return true;
}

void np_index_free(nearpair_index *index) {
    np_arena arena = index ? index->arena : (np_arena){0};
    np_arena_free_after(&arena, NULL, NULL);
}
