/* Builds the trees of the larger crystals, one after another, and lists all the parts. */
#include "engines/tree/walks/crystal_trees.h"

#include "base/memory.h"
#include "base/polling.h"

/* The builder reads a problem's set, so the atoms take its place for a while. */
static bool build_tree(np_problem *problem, np_crystal_trees *trees, size_t set, size_t side) {
    const np_crystals *crystals = trees->crystals;
    size_t count = np_atom_count(crystals, set, side);
    trees->kept[side][set] = NULL;
    if (count <= NP_LEAF_SIZE)
        return true;
    np_tree *tree = np_allocate(&problem->call, 1, sizeof *tree);
    trees->kept[side][set] = tree;
    nearpair_points given = problem->sets[0];
    problem->sets[0] = (nearpair_points){.data = np_atoms_of(crystals, set, side),
                                         .count = count,
                                         .dimension = 3,
                                         .point_stride = sizeof(np_atom),
                                         .axis_stride = sizeof(double)};
    bool built =
        tree && np_tree_build(problem, np_whole_set(problem, 0), trees->kernels, false, tree);
    problem->sets[0] = given;
    return built;
}

bool np_build_crystal_trees(np_problem *problem, const np_crystals *crystals,
                            np_crystal_trees *trees) {
    np_call *call = &problem->call;
    size_t set_count = crystals->sets.count, capacity = 0;
    *trees = (np_crystal_trees){.crystals = crystals, .kernels = np_choose_kernels(call)};
    for (uint32_t at = 0; at < NP_LEAF_SIZE; at++)
        trees->in_order[at] = at;
    for (size_t side = 0; side <= problem->two_sets; side++)
        trees->kept[side] = np_allocate(call, set_count, sizeof(const np_tree *));
    if (!np_ok(call))
        return false;
    np_phase(call, "build");
    for (NP_EACH(set, set_count, call)) {
        if (np_atom_count(crystals, set, 0) == 0 || np_atom_count(crystals, set, 1) == 0)
            continue;
        if (!build_tree(problem, trees, set, 0) ||
            (problem->two_sets && !build_tree(problem, trees, set, 1)))
            return false;
        const np_tree *tree = trees->kept[0][set];
        size_t count = tree ? tree->part_count : 1;
        trees->parts =
            np_grow(call, trees->parts, &capacity, trees->part_count + count, sizeof *trees->parts);
        if (!trees->parts)
            return false;
        for (size_t part = 0; part < count; part++)
            trees->parts[trees->part_count++] =
                (np_crystal_part){(uint32_t)set, tree ? tree->parts[part] : 0};
    }
    return np_ok(call);
}

const np_tree *np_crystal_tree(const np_crystal_trees *trees, size_t set, size_t side,
                               np_lone_leaf *room) {
    if (trees->kept[side][set])
        return trees->kept[side][set];
    const np_atom *atoms = np_atoms_of(trees->crystals, set, side);
    size_t count = np_atom_count(trees->crystals, set, side);
    np_node *leaf = (np_node *)room->node;
    *leaf = (np_node){.count = (uint32_t)count, .earlier_duplicates = NP_NO_INDEX};
    for (size_t axis = 0; axis < 3; axis++) {
        double *column = room->values + axis * count;
        for (size_t at = 0; at < count; at++)
            column[at] = atoms[at].point[axis];
        trees->kernels->extent(column, count, &leaf->box[axis], &leaf->box[3 + axis]);
    }
    memset(room->values + 3 * count, 0, NP_MAX_LANES * sizeof(double));
    room->tree = (np_tree){.count = count,
                           .axes = 3,
                           .columns = 3,
                           .values = room->values,
                           .indices = trees->in_order,
                           .root = leaf,
                           .node_count = 1,
                           .node_bytes = sizeof room->node};
    return &room->tree;
}
