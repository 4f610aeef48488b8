/* HDBSCAN's condensed tree and its choice of clusters (Campello, Moulavi and Sander, 2013).
 *
 * The method is defined from the top down: edges are cut, heaviest first, and a cluster sheds the
 * pieces that are too small, until it splits into two large enough or has nothing left. Here edges
 * are joined, lightest first, which meets the same events in reverse and needs no dendrogram. */
#include "collect/clusters.h"

#include "base/memory.h"
#include "base/polling.h"

enum { PREFETCH_EDGES = 16 };

/* A point, in disjoint sets of fewer than min_cluster_size. Once a set has joined a cluster, it is
 * never united with another, so that its root goes on telling where and when it joined. */
typedef struct member {
    uint32_t parent; /* at a root, itself, or NP_NO_INDEX once the set has joined a cluster */
    uint32_t size_or_cluster;
    double weight; /* of the set's last edge */
} member;

/* A node of the condensed tree. Children come before their parent. */
typedef struct cluster {
    uint32_t parent;   /* NP_NO_INDEX at the root */
    uint32_t ancestor; /* a shortcut towards the root so far, where it is the cluster itself */
    uint32_t size, first_size;
    double first_weight, last_weight; /* where it is formed, and where it becomes its parent */
    double stability;        /* the sum, over its points, of the densities that they span */
    double best_of_children; /* the most stability that clusters below it can have */
    bool is_leaf, is_wanted;
    uint32_t chosen; /* the cluster whose label its points get, or NP_NO_INDEX */
    uint32_t label;
} cluster;

typedef struct condensed_tree {
    np_call *call;
    const nearpair_cluster_rules *rules;
    member *members;
    cluster *clusters;
    size_t cluster_count, cluster_capacity;
    double scale; /* a density is this over a weight */
} condensed_tree;

/* Checks each edge alone, and scales the densities by a power of two, which changes no rounding,
 * so that the lightest edges do not overflow them. */
static bool check_edges(condensed_tree *tree, const nearpair_pairs *edges, size_t point_count) {
    double least = DBL_MAX, most = DBL_TRUE_MIN;
    for (NP_EACH(at, edges->count, tree->call)) {
        double weight = edges->distance[at];
        if ((uint64_t)edges->i[at] >= point_count || (uint64_t)edges->j[at] >= point_count)
            return np_fail(tree->call, NEARPAIR_INVALID_ARGUMENT,
                           "edge %zu joins %lld and %lld, but there are %zu points", at,
                           (long long)edges->i[at], (long long)edges->j[at], point_count);
        if (!(weight >= 0))
            return np_fail(tree->call, NEARPAIR_INVALID_ARGUMENT,
                           "edge %zu has the weight %g, which is negative or NaN", at, weight);
        least = weight > 0 ? np_min(least, weight) : least;
        most = weight < INFINITY ? np_max(most, weight) : most;
    }
    tree->scale = ldexp(1, (ilogb(least) + ilogb(most)) / 2);
    return np_ok(tree->call);
}

static uint32_t find_set(member *members, uint32_t point) {
    uint32_t root = point;
    while (members[root].parent != root && members[root].parent != NP_NO_INDEX)
        root = members[root].parent;
    if (root != point)
        members[point].parent = root;
    return root;
}

/* The largest cluster so far that holds a set, or NULL. */
static cluster *find_cluster(condensed_tree *tree, const member *set) {
    if (set->parent != NP_NO_INDEX)
        return NULL;
    cluster *clusters = tree->clusters;
    uint32_t at = set->size_or_cluster;
    while (clusters[at].ancestor != at)
        at = clusters[at].ancestor = clusters[clusters[at].ancestor].ancestor;
    return &clusters[at];
}

/* Lets a cluster's present points last until a greater weight. */
static void extend(const condensed_tree *tree, cluster *node, double weight) {
    if (weight == node->last_weight)
        return;
    double denser = tree->scale / fabs(node->last_weight), sparser = tree->scale / weight;
    node->stability += denser < INFINITY ? node->size * (denser - sparser) : INFINITY;
    node->last_weight = weight;
}

/* There must be room for it. */
static cluster *add_cluster(condensed_tree *tree, double weight, bool is_leaf) {
    uint32_t number = (uint32_t)tree->cluster_count++;
    tree->clusters[number] = (cluster){.parent = NP_NO_INDEX,
                                       .ancestor = number,
                                       .first_weight = weight,
                                       .last_weight = weight,
                                       .is_leaf = is_leaf,
                                       .label = NP_NO_INDEX};
    return &tree->clusters[number];
}

static void join_sets(member *members, uint32_t a, uint32_t b, double weight) {
    uint32_t size = members[a].size_or_cluster + members[b].size_or_cluster;
    uint32_t larger = members[a].size_or_cluster < members[b].size_or_cluster ? b : a;
    members[a].parent = members[b].parent = larger;
    members[larger] = (member){larger, size, weight};
}

static void join_set_to_cluster(condensed_tree *tree, member *set, cluster *node, double weight) {
    extend(tree, node, weight);
    node->size += set->size_or_cluster;
    *set = (member){NP_NO_INDEX, (uint32_t)(node - tree->clusters), weight};
}

static void join_clusters(condensed_tree *tree, cluster *const children[2], double weight) {
    cluster *parent = add_cluster(tree, weight, false);
    for (size_t side = 0; side < 2; side++) {
        extend(tree, children[side], weight);
        children[side]->parent = children[side]->ancestor = parent->ancestor;
        parent->first_size = parent->size += children[side]->size;
    }
}

static bool join_edge(condensed_tree *tree, const nearpair_pairs *edges, size_t at) {
    member *members = tree->members;
    double weight = edges->distance[at];
    uint32_t a = find_set(members, (uint32_t)edges->i[at]);
    uint32_t b = find_set(members, (uint32_t)edges->j[at]);
    cluster *const nodes[2] = {find_cluster(tree, &members[a]), find_cluster(tree, &members[b])};
    if (a == b || (nodes[0] && nodes[0] == nodes[1]))
        return np_fail(tree->call, NEARPAIR_INVALID_ARGUMENT, "edge %zu closes a cycle", at);
    if (weight < (nodes[0] ? nodes[0]->last_weight : members[a].weight) ||
        weight < (nodes[1] ? nodes[1]->last_weight : members[b].weight))
        return np_fail(tree->call, NEARPAIR_INVALID_ARGUMENT,
                       "edge %zu is lighter than an earlier one of its tree", at);
    if (nodes[0] && nodes[1]) {
        join_clusters(tree, nodes, weight);
    } else if (nodes[0] || nodes[1]) {
        join_set_to_cluster(tree, &members[nodes[0] ? b : a], nodes[!nodes[0]], weight);
    } else {
        join_sets(members, a, b, weight);
        member *set = &members[members[a].parent];
        if (set->size_or_cluster >= tree->rules->min_cluster_size)
            join_set_to_cluster(tree, set, add_cluster(tree, weight, true), weight);
    }
    return true;
}

static bool condense(condensed_tree *tree, const nearpair_pairs *edges, size_t point_count) {
    np_call *call = tree->call;
    member *members = tree->members = np_allocate(call, point_count, sizeof *members);
    if (!members)
        return false;
    for (NP_EACH(point, point_count, call))
        members[point] = (member){(uint32_t)point, 1, 0};
    if (!np_ok(call))
        return false;
    for (NP_EACH(at, edges->count, call)) {
        if (at + PREFETCH_EDGES < edges->count) {
            __builtin_prefetch(&members[edges->i[at + PREFETCH_EDGES]]);
            __builtin_prefetch(&members[edges->j[at + PREFETCH_EDGES]]);
        }
        if (tree->cluster_count == tree->cluster_capacity)
            tree->clusters = np_grow(call, tree->clusters, &tree->cluster_capacity,
                                     tree->cluster_count + 1, sizeof *tree->clusters);
        if (!tree->clusters || !join_edge(tree, edges, at))
            return false;
    }
    return np_ok(call);
}

/* From the leaves up, marks the clusters that the method prefers to any below them. */
static bool mark_wanted(condensed_tree *tree) {
    const nearpair_cluster_rules *rules = tree->rules;
    for (NP_EACH(at, tree->cluster_count, tree->call)) {
        cluster *node = &tree->clusters[at];
        bool is_root = node->parent == NP_NO_INDEX;
        if (is_root)
            extend(tree, node, INFINITY);
        /* As a cluster, the root keeps little more than the points that it has when it splits. */
        size_t size = is_root ? node->first_size : node->size;
        if (rules->method == NEARPAIR_LEAF_CLUSTERS)
            node->is_wanted = node->is_leaf && !is_root;
        else
            node->is_wanted = node->stability >= node->best_of_children &&
                              size <= rules->max_cluster_size &&
                              (!is_root || rules->allow_single_cluster);
        if (!is_root)
            tree->clusters[node->parent].best_of_children +=
                node->is_wanted ? node->stability : node->best_of_children;
    }
    return np_ok(tree->call);
}

/* From the leaves up, passes the mark of a cluster that splits off below epsilon to its parent. */
static bool apply_epsilon(condensed_tree *tree) {
    for (NP_EACH(at, tree->cluster_count, tree->call)) {
        const cluster *node = &tree->clusters[at];
        if (!node->is_wanted || node->last_weight >= tree->rules->epsilon)
            continue;
        cluster *parent = &tree->clusters[node->parent];
        parent->is_wanted |= parent->parent != NP_NO_INDEX || tree->rules->allow_single_cluster;
    }
    return np_ok(tree->call);
}

/* From the root down, the first marked cluster is chosen for all below it. */
static bool choose(condensed_tree *tree) {
    for (NP_EACH(step, tree->cluster_count, tree->call)) {
        uint32_t at = (uint32_t)(tree->cluster_count - 1 - step);
        cluster *node = &tree->clusters[at];
        node->chosen =
            node->parent == NP_NO_INDEX ? NP_NO_INDEX : tree->clusters[node->parent].chosen;
        if (node->chosen == NP_NO_INDEX && node->is_wanted)
            node->chosen = at;
    }
    return np_ok(tree->call);
}

/* The chosen cluster of a set's points, or NULL for noise. */
static cluster *chosen_for(const condensed_tree *tree, const member *set) {
    if (set->parent != NP_NO_INDEX || tree->clusters[set->size_or_cluster].chosen == NP_NO_INDEX)
        return NULL;
    cluster *node = &tree->clusters[tree->clusters[set->size_or_cluster].chosen];
    if (node->parent != NP_NO_INDEX)
        return node;
    /* The root has every point, and would leave no noise. */
    double heaviest = tree->rules->epsilon > 0 ? tree->rules->epsilon : node->first_weight;
    return set->weight <= heaviest ? node : NULL;
}

static bool label_points(condensed_tree *tree, size_t point_count, int64_t *labels,
                         double *probabilities) {
    for (NP_EACH(point, point_count, tree->call)) {
        const member *set = &tree->members[find_set(tree->members, (uint32_t)point)];
        cluster *node = chosen_for(tree, set);
        if (node && node->label == NP_NO_INDEX)
            node->label = (uint32_t)point;
        labels[point] = node ? (int64_t)node->label : -1;
        if (probabilities)
            probabilities[point] = !node ? 0
                                   : set->weight <= node->first_weight
                                       ? 1
                                       : node->first_weight / set->weight;
    }
    return np_ok(tree->call);
}

bool np_extract_clusters(np_call *call, const nearpair_pairs *edges, size_t point_count,
                         const nearpair_cluster_rules *rules, int64_t *labels,
                         double *probabilities) {
    condensed_tree tree = {.call = call, .rules = rules};
    np_phase(call, "clusters");
    return check_edges(&tree, edges, point_count) && condense(&tree, edges, point_count) &&
           mark_wanted(&tree) && apply_epsilon(&tree) && choose(&tree) &&
           label_points(&tree, point_count, labels, probabilities);
}
