/* Turns the kernel's sets of keys into exact answers. */
#include "engines/tree/walks/links.h"

#include "kernels/link.h"

static uint64_t link_by_hits(np_worker *worker, const np_node *a, uint64_t rows, const np_node *b,
                             uint64_t columns, np_limit limit, uint64_t links[NP_LEAF_SIZE]) {
    const np_leaf_scratch *scratch = &worker->scratch;
    np_find_within(worker, a, b, limit);
    for (size_t row = 0; row < a->count; row++)
        links[row] = (uint64_t)(a == b && !worker->search->traits->colors) << row;
    for (size_t hit = 0; hit < scratch->hit_count; hit++) {
        size_t row = np_hit_row(scratch->hit_places[hit]),
               column = np_hit_column(scratch->hit_places[hit]);
        links[row] |= (uint64_t)1 << column;
        if (a == b)
            links[column] |= (uint64_t)1 << row;
    }
    uint64_t linked = 0;
    for (size_t row = 0; row < a->count; row++)
        linked |= (uint64_t)((links[row] &= columns) != 0) << row;
    return linked & rows;
}

uint64_t np_link_rows(np_worker *worker, const np_node *a, uint64_t rows, const np_node *b,
                      uint64_t columns, np_limit limit, uint64_t links[NP_LEAF_SIZE]) {
    const np_search *search = worker->search;
    if (search->traits->nodes)
        return link_by_hits(worker, a, rows, b, columns, limit, links);
    np_leaf_scratch *scratch = &worker->scratch;
    np_leaf_pair leaves = np_leaves_of(search, a, b);
    size_t shape =
        (size_t)(np_kernels_between(worker, a, b, limit.outside) - search->kernels->leaves);
    const np_link_kernels *kernels = &search->kernels->links[shape];
    uint64_t linked = kernels->link(scratch, &leaves, rows, columns, limit.outside, links);
    if (!linked || limit.inside == limit.outside)
        return linked;

    uint64_t sure[NP_LEAF_SIZE];
    uint64_t surely_linked =
        limit.inside < 0 ? 0 : kernels->link(scratch, &leaves, linked, columns, limit.inside, sure);
    for (rows = linked; rows && !np_scan_stopped(scratch);) {
        size_t row = np_take_row(&rows);
        for (uint64_t left = links[row] & ~(surely_linked >> row & 1 ? sure[row] : 0); left;) {
            size_t column = np_take_row(&left);
            np_point_pair points = np_points_at(search, a, row, b, column);
            links[row] ^= (uint64_t)(np_distance_between(&points) > limit.distance) << column;
        }
        linked ^= (uint64_t)!links[row] << row;
    }
    return linked;
}
