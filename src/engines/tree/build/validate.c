/* Checks a tree against its description in tree.h. */
#include "engines/tree/tree.h"

#include "kernels/point.h"

static void validate_leaf(const np_tree *tree, const np_node *leaf) {
    NP_ASSERT(leaf->count >= 1 && leaf->count <= NP_LEAF_SIZE);
    const double *values = np_leaf_values(tree, leaf);
    for (size_t axis = 0; axis < tree->axes; axis++, values += leaf->count) {
        double low = INFINITY, high = -INFINITY;
        for (size_t row = 0; row < leaf->count; row++) {
            low = np_min(low, values[row]);
            high = np_max(high, values[row]);
        }
        NP_ASSERT(low == leaf->box[axis] && high == leaf->box[tree->axes + axis]);
    }
    uint32_t lowest = NP_NO_INDEX;
    for (uint32_t position = leaf->begin; position < np_node_end(leaf); position++)
        lowest = (uint32_t)np_min_size(lowest, tree->indices[position]);
    NP_ASSERT(lowest == leaf->lowest_index);
}

static void validate_site(const np_tree *tree, const np_node *site) {
    for (size_t axis = 0; axis < tree->axes; axis++)
        NP_ASSERT(site->box[axis] == site->box[tree->axes + axis]);
    if (np_is_leaf(site)) {
        for (size_t at = site->begin + !site->earlier_duplicates; at < np_node_end(site); at++)
            NP_ASSERT(tree->indices[at - 1] < tree->indices[at]);
        return;
    }
    const np_node *left = np_left(tree, site), *right = np_right(tree, site);
    NP_ASSERT(left->earlier_duplicates == site->earlier_duplicates);
    NP_ASSERT(right->earlier_duplicates == site->earlier_duplicates + left->count);
}

/* Returns the number that follows the subtree. */
static size_t validate_subtree(const np_tree *tree, size_t number, size_t depth) {
    NP_ASSERT(number < tree->node_count && depth <= NP_MAX_DEPTH);
    const np_node *node = np_node_at(tree, number);
    NP_ASSERT(node->number == number);
    if (np_is_site(node))
        validate_site(tree, node);
    if (np_is_leaf(node)) {
        validate_leaf(tree, node);
        return number + 1;
    }
    size_t after_left = validate_subtree(tree, number + 1, depth + 1);
    NP_ASSERT(node->right == after_left);
    const np_node *left = np_left(tree, node), *right = np_right(tree, node);
    NP_ASSERT(left->begin == node->begin && right->begin == np_node_end(left));
    NP_ASSERT(np_node_end(right) == np_node_end(node));
    NP_ASSERT(node->lowest_index == np_min_size(left->lowest_index, right->lowest_index));
    for (size_t low = 0, high = tree->axes; low < tree->axes; low++, high++)
        NP_ASSERT(node->box[low] == np_min(left->box[low], right->box[low]) &&
                  node->box[high] == np_max(left->box[high], right->box[high]));
    return validate_subtree(tree, node->right, depth + 1);
}

/* Its children are in order, and share out the points of `top`. */
static void validate_branch(const np_tree *tree, np_child branch, const np_node *top) {
    NP_ASSERT(branch.count >= 1 && branch.count <= NP_FAN_OUT);
    size_t covered = 0, least_index = 0;
    for (size_t at = 0, axes = tree->axes; at < branch.count; at++) {
        const double *column = tree->branches + branch.first * np_entry_size(axes) + at;
        const np_node *node = np_node_at(tree, tree->entry_nodes[branch.first + at]);
        np_child child;
        memcpy(&child, column, sizeof child);
        for (size_t axis = 0; axis < axes; axis++)
            NP_ASSERT(column[(2 * axis + 1) * branch.count] == node->box[axis] &&
                      column[(2 * axis + 2) * branch.count] == node->box[axes + axis]);
        NP_ASSERT(node->begin >= top->begin && np_node_end(node) <= np_node_end(top));
        NP_ASSERT(node->lowest_index >= least_index && child.is_leaf == np_is_leaf(node));
        if (child.is_leaf)
            NP_ASSERT(child.first == node->begin && child.count == node->count);
        else
            validate_branch(tree, child, node);
        least_index = (size_t)node->lowest_index + 1;
        covered += node->count;
    }
    NP_ASSERT(covered == top->count);
}

void np_validate_tree(const np_tree *tree) {
    if (!NP_IS_CHECKED)
        return;
    size_t node_count = validate_subtree(tree, 0, 0), covered = 0;
    NP_ASSERT(node_count == tree->node_count && tree->root->count == tree->count);
    for (size_t part = 0; part < tree->part_count; part++) {
        NP_ASSERT(np_part(tree, part)->begin == covered);
        covered += np_part(tree, part)->count;
    }
    NP_ASSERT(covered == tree->count);
    if (tree->branches)
        validate_branch(tree, (np_child){0, (uint16_t)tree->top_count, false}, tree->root);
}
