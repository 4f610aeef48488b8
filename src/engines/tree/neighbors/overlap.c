/* Lists leaves level by level, so that no branch depends on a box and the loads overlap. */
#include "engines/tree/neighbors/overlap.h"

typedef double two_values __attribute__((vector_size(16), aligned(8)));

/* Takes a node's box two values at a time. On three axes the middle two are a low and a high. */
NP_INLINE bool meets(size_t axes, const two_values *bounds, const np_node *node) {
    const two_values *sides = (const two_values *)node->box;
    __typeof__(*sides <= *bounds) met =
        (sides[0] <= bounds[0]) & (sides[axes - 1] >= bounds[axes - 1]);
    if (axes == 3)
        met &= sides[1] * (two_values){1, -1} <= bounds[1];
    return met[0] & met[1] & 1;
}

NP_INLINE bool find_overlap(const np_tree *tree, size_t axes, const double *box,
                            size_t most_duplicates, np_overlap *found) {
    two_values bounds[3] = {{box[axes], box[axes + 1]}, {box[0], box[1]}};
    if (axes == 3) {
        bounds[1] = (two_values){box[5], -box[0]};
        bounds[2] = (two_values){box[1], box[2]};
    }
    const np_node *queue[NP_MAX_OVERLAP + 2];
    size_t count = 0, queued = meets(axes, bounds, tree->root);
    queue[0] = tree->root;
    for (size_t next = 0; next < queued; next++) {
        if (queued + count > NP_MAX_OVERLAP)
            return false;
        const np_node *children[2] = {np_left(tree, queue[next]), np_right(tree, queue[next])};
        for (size_t which = 0; which < 2; which++) {
            const np_node *child = children[which];
            bool is_wanted = !np_follows_duplicates(child, most_duplicates);
            bool met = meets(axes, bounds, child) & is_wanted;
            np_prefetch_children(tree, child);
            queue[queued] = found->leaves[count] = child;
            queued += met & !np_is_leaf(child);
            count += met & np_is_leaf(child);
        }
    }
    found->count = count;
    return true;
}

bool np_find_overlap(const np_tree *tree, size_t axes, const double *box, size_t most_duplicates,
                     np_overlap *found) {
    return axes == 2 ? find_overlap(tree, 2, box, most_duplicates, found)
                     : find_overlap(tree, 3, box, most_duplicates, found);
}
