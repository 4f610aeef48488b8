/* Turns the kernel's sets of keys into exact answers. */
#include "engines/tree/walks/links.h"

#include "kernels/link.h"

uint64_t np_link_rows(np_worker *worker, const np_node *a, uint64_t rows, const np_node *b,
                      uint64_t columns, np_limit limit, uint64_t links[NP_LEAF_SIZE]) {
    const np_search *search = worker->search;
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
