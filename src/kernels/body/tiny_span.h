/* Kernel body: the spanning tree of a tiny set, by Prim's method. */
#include "kernels/body/tiny_keys.h"

/* For each point outside the tree, its least edge into it. Of two edges to one point that tie in
 * weight and length, the one from the lower point ranks first. */
typedef struct {
    double weights[NP_TINY_ROOM], lengths[NP_TINY_ROOM], partners[NP_TINY_ROOM];
    uint32_t points[NP_TINY_ROOM];
} least_edges;

/* The point that joined last is in the place after the `left` outside. Returns the least weight. */
INLINE double relax(size_t axes, const np_tiny_set *set, const double *cores, size_t left,
                    least_edges *restrict edges) {
    vec least = v_all(INFINITY), newest = v_all(edges->points[left]), core = v_all(cores[left]);
    for (size_t at = 0; at < left; at += LANES) {
        unsigned wanted = lanes_for(left - at);
        vec length = keys_to(axes, set, 0, left, at, wanted);
        length = keys_are_squares(axes, set) ? v_sqrt(length) : length;
        vec weight = v_max(length, v_max(core, v_load(cores + at)));
        vec old_weight = v_load(edges->weights + at), old_length = v_load(edges->lengths + at);
        vec partner = v_load(edges->partners + at);
        unsigned better =
            v_less(length, old_length) | (v_at_most(length, old_length) & v_less(newest, partner));
        better = v_less(weight, old_weight) | (v_at_most(weight, old_weight) & better);
        weight = v_min(weight, old_weight);
        v_store(edges->weights + at, weight);
        v_store(edges->lengths + at, v_choose(better, length, old_length));
        v_store(edges->partners + at, v_choose(better, newest, partner));
        least = v_min(least, v_choose(wanted, weight, least));
    }
    return v_least(least);
}

INLINE void swap_values(double *values, size_t a, size_t b) {
    double value = values[a];
    values[a] = values[b];
    values[b] = value;
}

INLINE void span_in(size_t axes, const np_tiny_set *set, double *cores, np_item *tree) {
    least_edges edges;
    size_t stride = set->strides[0], columns = axes ? axes : set->space->columns;
    for (uint32_t at = 0; at < stride; at++) {
        edges.weights[at] = edges.lengths[at] = edges.partners[at] = INFINITY;
        edges.points[at] = at;
    }
    for (size_t left = set->rows[0].count - 1; left > 0; left--) {
        vec least = v_all(relax(axes, set, cores, left, &edges));
        np_item best = {UINT64_MAX, UINT64_MAX};
        size_t chosen = 0, last = left - 1;
        for (size_t base = 0; base < left; base += 64) {
            uint64_t tied = 0;
            for (size_t at = base; at < np_min_size(left, base + 64); at += LANES)
                tied |=
                    (uint64_t)(v_at_most(v_load(edges.weights + at), least) & lanes_for(left - at))
                    << (at - base);
            for (; tied; tied &= tied - 1) {
                size_t at = base + (size_t)__builtin_ctzll(tied);
                np_item edge = {
                    np_bits(edges.lengths[at]),
                    np_pack_pair((uint32_t)edges.partners[at], edges.points[at], false)};
                chosen = np_item_less(edge, best) ? at : chosen;
                best = chosen == at ? edge : best;
            }
        }
        tree[last] = best;
        for (size_t column = 0; column < columns; column++)
            swap_values(set->columns[0] + column * stride, chosen, last);
        swap_values(cores, chosen, last);
        uint32_t joined = edges.points[chosen];
        edges.points[chosen] = edges.points[last];
        edges.points[last] = joined;
        edges.weights[chosen] = edges.weights[last];
        edges.lengths[chosen] = edges.lengths[last];
        edges.partners[chosen] = edges.partners[last];
    }
}

KERNEL void span_tiny(const np_tiny_set *set, double *core_distances, np_item *edges) {
    IN_ITS_AXES(span_in, set, core_distances, edges);
}
