/* Insertion and deletion in an AVL tree, without recursion. */
#include "engines/published/sweep/y_table.h"

static int32_t sign_of(np_side side) {
    return side == NP_ABOVE ? 1 : -1;
}

static np_side side_in_parent(const np_y_node *nodes, uint32_t node) {
    uint32_t parent = nodes[node].parent;
    return parent != NP_NO_INDEX && nodes[parent].child[NP_ABOVE] == node ? NP_ABOVE : NP_BELOW;
}

static void attach(np_y_table *table, uint32_t parent, np_side side, uint32_t node) {
    *(parent == NP_NO_INDEX ? &table->root : &table->nodes[parent].child[side]) = node;
    if (node != NP_NO_INDEX)
        table->nodes[node].parent = parent;
}

static void replace(np_y_table *table, uint32_t old, uint32_t node) {
    attach(table, table->nodes[old].parent, side_in_parent(table->nodes, old), node);
}

/* Lifts the child on one side into the node's place, and returns it. */
static uint32_t rotate(np_y_table *table, uint32_t node, np_side side) {
    np_y_node *nodes = table->nodes;
    uint32_t lifted = nodes[node].child[side];
    replace(table, node, lifted);
    attach(table, node, side, nodes[lifted].child[!side]);
    attach(table, lifted, !side, node);

    int32_t sign = sign_of(side);
    nodes[node].tilt -= sign + (sign * nodes[lifted].tilt > 0 ? nodes[lifted].tilt : 0);
    nodes[lifted].tilt -= sign - (sign * nodes[node].tilt < 0 ? nodes[node].tilt : 0);
    return lifted;
}

/* Restores the balance from `node` upward, after its subtree on one side grew or shrank by one. */
static void rebalance(np_y_table *table, uint32_t node, np_side side, bool grew) {
    np_y_node *nodes = table->nodes;
    while (node != NP_NO_INDEX) {
        nodes[node].tilt += grew ? sign_of(side) : -sign_of(side);
        if (nodes[node].tilt == 2 || nodes[node].tilt == -2) {
            np_side tall = nodes[node].tilt > 0 ? NP_ABOVE : NP_BELOW;
            if (nodes[nodes[node].child[tall]].tilt == -sign_of(tall))
                rotate(table, nodes[node].child[tall], !tall);
            node = rotate(table, node, tall);
        }
        bool height_changed = grew ? nodes[node].tilt != 0 : nodes[node].tilt == 0;
        if (!height_changed)
            return;
        side = side_in_parent(nodes, node);
        node = nodes[node].parent;
    }
}

void np_y_insert(np_y_table *table, uint32_t point, double y) {
    np_y_node *nodes = table->nodes;
    np_y_node fresh = {y, NP_NO_INDEX, {NP_NO_INDEX, NP_NO_INDEX}, {NP_NO_INDEX, NP_NO_INDEX}, 0};
    np_side side = NP_BELOW;
    for (uint32_t node = table->root; node != NP_NO_INDEX; node = nodes[node].child[side]) {
        side = y >= nodes[node].y ? NP_ABOVE : NP_BELOW;
        fresh.parent = fresh.next[!side] = node;
    }
    nodes[point] = fresh;
    for (np_side way = NP_BELOW; way <= NP_ABOVE; way++)
        if (fresh.next[way] != NP_NO_INDEX)
            nodes[fresh.next[way]].next[!way] = point;
    attach(table, fresh.parent, side, point);
    rebalance(table, fresh.parent, side, true);
}

void np_y_delete(np_y_table *table, uint32_t point) {
    np_y_node *nodes = table->nodes;
    const np_y_node *gone = &nodes[point];
    for (np_side way = NP_BELOW; way <= NP_ABOVE; way++)
        if (gone->next[way] != NP_NO_INDEX)
            nodes[gone->next[way]].next[!way] = gone->next[!way];

    /* A node with two children gives its place to its successor, which has at most one. */
    bool two_children =
        gone->child[NP_BELOW] != NP_NO_INDEX && gone->child[NP_ABOVE] != NP_NO_INDEX;
    uint32_t spliced = two_children ? gone->next[NP_ABOVE] : point;
    uint32_t parent = nodes[spliced].parent;
    np_side side = side_in_parent(nodes, spliced);
    attach(table, parent, side,
           nodes[spliced].child[nodes[spliced].child[NP_BELOW] == NP_NO_INDEX]);
    if (two_children) {
        replace(table, point, spliced);
        attach(table, spliced, NP_BELOW, gone->child[NP_BELOW]);
        attach(table, spliced, NP_ABOVE, gone->child[NP_ABOVE]);
        nodes[spliced].tilt = gone->tilt;
        parent = parent == point ? spliced : parent;
    }
    rebalance(table, parent, side, false);
}
