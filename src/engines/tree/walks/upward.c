/* Goes up each part, and then up the nodes above them. */
#include "engines/tree/walks/upward.h"

typedef struct {
    const np_tree *tree;
    np_leaf_fn for_leaf, for_parent;
    void *context;
} upward_pass;

static bool climb(const upward_pass *pass, const np_node *node, np_worker *worker) {
    bool is_leaf = np_is_leaf(node);
    if (is_leaf ? !np_worker_goes_on(worker)
                : !climb(pass, np_left(pass->tree, node), worker) ||
                      !climb(pass, np_right(pass->tree, node), worker))
        return false;
    (is_leaf ? pass->for_leaf : pass->for_parent)(pass->context, node, worker);
    return true;
}

static void climb_part(void *context, size_t part, np_worker *worker) {
    const upward_pass *pass = context;
    climb(pass, np_part(pass->tree, part), worker);
}

/* `part` is the first under the node. Returns the one after its last. */
static size_t climb_top(const upward_pass *pass, const np_node *node, size_t part,
                        np_worker *worker) {
    if (node == np_part(pass->tree, part))
        return part + 1;
    part = climb_top(pass, np_left(pass->tree, node), part, worker);
    part = climb_top(pass, np_right(pass->tree, node), part, worker);
    pass->for_parent(pass->context, node, worker);
    return part;
}

bool np_search_upward(const np_search *search, np_leaf_fn for_leaf, np_leaf_fn for_parent,
                      void *context) {
    upward_pass pass = {&search->trees[0], for_leaf, for_parent, context};
    if (!np_search_run(search, pass.tree->part_count, climb_part, &pass))
        return false;
    climb_top(&pass, pass.tree->root, 0, search->workers);
    return true;
}
