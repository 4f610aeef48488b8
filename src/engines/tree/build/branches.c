/* Groups a tree's nodes into branches, which kernels/point.h describes. */
#include "engines/tree/tree.h"

#include "base/memory.h"
#include "base/threads.h"
#include "kernels/point.h"

_Static_assert((int)NP_MAX_BRANCH_DEPTH > NP_MAX_DEPTH, "a branch takes at least one level");
_Static_assert(sizeof(np_child) == sizeof(double), "an entry is whole doubles");

enum { LEAVES_PER_TASK = 1024 };

/* A subtree, by its root and the number of its leaves. */
typedef struct {
    const np_node *node;
    size_t leaves;
} subtree;

typedef struct {
    subtree top;
    size_t first_entry;
} branch_task;

typedef struct {
    const np_tree *tree;
    double *branches; /* NULL while the entries are only counted */
    uint32_t *entry_nodes;
    size_t entry_count;
    branch_task *tasks; /* if set, subtrees that are small enough are left for these */
    size_t task_count;
} branch_writer;

/* Splits the largest subtree into its two children until the branch is full. It stops early once
 * each has few enough leaves to be one branch: smaller ones would be no shallower. */
static size_t choose_children(const np_tree *tree, subtree top, subtree *children) {
    size_t count = 1;
    children[0] = top;
    for (; count < NP_FAN_OUT; count++) {
        size_t largest = 0;
        for (size_t at = 1, most = children[0].leaves; at < count; at++) {
            largest = children[at].leaves > most ? at : largest;
            most = np_max_size(most, children[at].leaves);
        }
        subtree whole = children[largest];
        if (whole.leaves <= NP_FAN_OUT)
            break;
        size_t on_left = (whole.node->right - whole.node->number) / 2;
        children[largest] = (subtree){np_left(tree, whole.node), on_left};
        children[count] = (subtree){np_right(tree, whole.node), whole.leaves - on_left};
    }
    return count;
}

static size_t list_leaves(const np_tree *tree, subtree top, subtree *children) {
    const np_node *node = top.node;
    for (size_t count = 0; count < top.leaves; node = np_next_node(tree, node)) {
        children[count] = (subtree){node, 1};
        count += np_is_leaf(node);
    }
    return top.leaves;
}

static np_child write_branch(branch_writer *writer, subtree top) {
    const np_tree *tree = writer->tree;
    size_t first = writer->entry_count, axes = tree->axes;
    if (!writer->branches && top.leaves <= NP_FAN_OUT) {
        writer->entry_count += top.leaves;
        return (np_child){(uint32_t)first, (uint16_t)top.leaves, false};
    }
    if (writer->tasks && top.leaves > NP_FAN_OUT && top.leaves <= LEAVES_PER_TASK) {
        branch_writer counter = {.tree = tree, .entry_count = first};
        np_child child = write_branch(&counter, top);
        writer->tasks[writer->task_count++] = (branch_task){top, first};
        writer->entry_count = counter.entry_count;
        return child;
    }
    subtree children[NP_FAN_OUT];
    size_t count = (top.leaves <= NP_FAN_OUT ? list_leaves : choose_children)(tree, top, children);
    writer->entry_count += count;
    uint32_t lowest[NP_FAN_OUT];
    for (size_t at = 0; at < NP_FAN_OUT; at++)
        lowest[at] = at < count ? children[at].node->lowest_index : NP_NO_INDEX;
    for (size_t at = 0; at < count; at++) {
        const np_node *node = children[at].node;
        np_child child = children[at].leaves > 1
                             ? write_branch(writer, children[at])
                             : (np_child){node->begin, (uint16_t)node->count, true};
        if (!writer->branches)
            continue;
        size_t place = 0;
        for (size_t other = 0; other < NP_FAN_OUT; other++)
            place += lowest[other] < node->lowest_index;
        double *column = writer->branches + first * np_entry_size(axes) + place;
        memcpy(column, &child, sizeof child);
        for (size_t axis = 0; axis < axes; axis++) {
            column[(2 * axis + 1) * count] = node->box[axis];
            column[(2 * axis + 2) * count] = node->box[axes + axis];
        }
        writer->entry_nodes[first + place] = node->number;
    }
    return (np_child){(uint32_t)first, (uint16_t)count, false};
}

static void write_task(void *context, size_t task, size_t worker) {
    (void)worker;
    branch_writer writer = *(const branch_writer *)context;
    branch_task mine = writer.tasks[task];
    writer.entry_count = mine.first_entry;
    writer.tasks = NULL;
    write_branch(&writer, mine.top);
}

bool np_add_branches(np_call *call, np_tree *tree) {
    if (tree->branches)
        return true;
    subtree all = {tree->root, (tree->node_count + 1) / 2};
    branch_writer writer = {.tree = tree};
    write_branch(&writer, all);
    size_t entries = writer.entry_count, values = entries * np_entry_size(tree->axes);
    writer.branches = np_allocate(call, values + NP_FAN_OUT, sizeof *writer.branches);
    writer.entry_nodes = np_allocate(call, entries, sizeof *writer.entry_nodes);
    size_t workers = np_workers(call, (double)all.leaves, LEAVES_PER_TASK);
    if (workers > 1)
        writer.tasks = np_allocate(call, all.leaves / NP_FAN_OUT, sizeof *writer.tasks);
    if (!np_ok(call) || (workers > 1 && !np_touch_all_pages(call, writer.branches,
                                                            values * sizeof *writer.branches)))
        return false;
    memset(writer.branches + values, 0, NP_FAN_OUT * sizeof *writer.branches); /* for idle lanes */
    writer.entry_count = 0;
    tree->top_count = write_branch(&writer, all).count;
    NP_ASSERT(writer.entry_count == entries);
    if (writer.tasks && !np_parallel(call, workers, writer.task_count, write_task, &writer))
        return false;
    np_free(call, writer.tasks);
    tree->branches = writer.branches;
    tree->entry_nodes = writer.entry_nodes;
    np_validate_tree(tree);
    return true;
}
