/* Turns a halo's shortlists, which are ranked by floats, into exact lists. */
#include "engines/tree/neighbors/halo_lists.h"

NP_INLINE np_candidate point_of(const np_halo *halo, size_t place) {
    return (np_candidate){halo->values[0] + place, NP_HALO_ROOM, halo->positions[place]};
}

NP_INLINE np_candidate in_slot(const void *engine, size_t row, size_t slot) {
    const np_halo *halo = engine;
    uint32_t bits;
    memcpy(&bits, &halo->slots[slot][row], sizeof bits);
    return point_of(halo, bits & NP_HALO_TAG);
}

/* For a row whose k-th key is too close to the next: measures all that are within its limit, if
 * there are no more than *allowance. */
NP_INLINE bool settle_tie(const np_halo *halo, const np_search *search, np_leaf rows, size_t row,
                          size_t plain_axes, const np_lists *lists, size_t *allowance) {
    np_item *list = np_list(lists, row);
    size_t size = 0, k = halo->k;
    for (size_t first = 0; first < halo->count; first += NP_LEAF_SIZE) {
        uint64_t near = search->kernels->halo->near(halo, row, first);
        near &= ~((uint64_t)(first == 0 && halo->starts_with_rows) << row);
        size_t more = np_count_bits(near);
        if (more > *allowance)
            return false;
        *allowance -= more;
        if (size + more > k + NP_LEAF_SIZE) {
            np_keep_least(search->call, list, size, k);
            size = k;
        }
        while (near) {
            np_candidate other = point_of(halo, first + np_take_row(&near));
            double measured = np_measure_candidate(search, plain_axes, rows, row, other);
            list[size++] = (np_item){np_bits(plain_axes ? sqrt(measured) : measured),
                                     np_neighbor_at(search, other.position)};
        }
    }
    if (k == 1)
        np_keep_least(search->call, list, size, k);
    else
        np_sort_serial(search->call, list, lists->spare, size);
    return true;
}

NP_INLINE bool write_lists(const np_halo *halo, np_worker *worker, const np_node *leaf,
                           size_t plain_axes, const np_lists *lists) {
    uint8_t is_tied[NP_LEAF_SIZE];
    for (size_t row = 0; row < NP_LEAF_SIZE; row++)
        is_tied[row] = halo->slots[halo->k][row] <= -halo->minus_limits[row];
    uint64_t all = np_first_rows(leaf->count), tied = np_pack_flags(is_tied) & all;
    np_read_back(*lists, worker, leaf, all & ~tied, plain_axes, in_slot, halo);

    np_leaf rows = np_leaf_of(&worker->search->trees[0], leaf);
    for (size_t allowance = leaf->count * np_candidate_limit(halo); tied;)
        if (!settle_tie(halo, worker->search, rows, np_take_row(&tied), plain_axes, lists,
                        &allowance))
            return false;
    return true;
}

bool np_read_halo(const np_halo *halo, np_worker *worker, const np_node *leaf, bool wrapped,
                  const np_lists *lists) {
    size_t axes = np_plain_axes(worker->search->space, wrapped);
    return axes == 2   ? write_lists(halo, worker, leaf, 2, lists)
           : axes == 3 ? write_lists(halo, worker, leaf, 3, lists)
                       : write_lists(halo, worker, leaf, 0, lists);
}
