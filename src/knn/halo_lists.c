/* Turns a halo's shortlists, which are ranked by floats, into exact lists. */
#include "knn/halo_lists.h"

#include "knn/lists.h"

/* With `plain_axes`, a constant, a distance is the root of a plain sum of
 * squares on so many axes; with 0 the space measures it. */
typedef struct {
    const np_halo *halo;
    const np_search *search;
    const double *rows;
    size_t row_count, plain_axes;
    np_item *spare;
} reading;

/* The distance, or its square if that is plain. */
NP_INLINE double measure(reading of, size_t row, size_t place) {
    np_point_pair points = {of.rows + row, of.halo->values[0] + place, of.row_count, NP_HALO_ROOM,
                            of.search->space};
    return of.plain_axes ? np_accumulate(NP_L2, of.plain_axes, np_open_difference, &points)
                         : np_distance_between(&points);
}

/* For a row whose k-th key is too close to the next: measures all that are within its limit, if
 * the allowance covers them. */
NP_INLINE bool settle_tie(reading of, size_t row, np_item *list, size_t *allowance) {
    const np_halo *halo = of.halo;
    np_call *call = of.search->call;
    size_t size = 0, k = halo->k;
    for (size_t first = 0; first < halo->count; first += NP_LEAF_SIZE) {
        uint64_t near = of.search->kernels->near_in_halo(halo, row, first);
        near &= ~((uint64_t)(first == 0 && halo->starts_with_rows) << row);
        size_t more = np_count_bits(near);
        if (more > *allowance)
            return false;
        *allowance -= more;
        if (size + more > k + NP_LEAF_SIZE) {
            np_keep_least(call, list, size, k);
            size = k;
        }
        while (near) {
            size_t place = first + np_take_row(&near);
            double measured = measure(of, row, place);
            list[size++] = (np_item){np_bits(of.plain_axes ? sqrt(measured) : measured),
                                     np_neighbor_at(of.search, halo->positions[place])};
        }
    }
    if (k == 1)
        np_keep_least(call, list, size, k);
    else
        np_sort_serial(call, list, of.spare, size);
    return true;
}

NP_INLINE bool write_lists(const np_halo *halo, const np_search *search, const np_node *leaf,
                           size_t plain_axes, np_item *lists, size_t stride) {
    size_t count = halo->row_count, k = halo->k;
    reading of = {halo,  search,     np_leaf_values(&search->trees[0], leaf),
                  count, plain_axes, lists + count * stride};
    double found[NP_LEAF_SIZE * NP_MAX_HALO_SLOTS];
    for (size_t row = 0; row < count; row++)
        for (size_t slot = 0; slot < k; slot++) {
            uint32_t place;
            memcpy(&place, &halo->slots[slot][row], sizeof place);
            place &= NP_HALO_TAG;
            found[row * k + slot] = measure(of, row, place);
            lists[row * stride + slot].tie = np_neighbor_at(search, halo->positions[place]);
        }
    memset(found + count * k, 0, NP_MAX_LANES * sizeof *found);
    if (plain_axes)
        search->kernels->take_roots(found, count * k);
    size_t allowance = count * np_plenty(halo);
    for (size_t row = 0; row < count; row++, lists += stride)
        if (halo->slots[k][row] > -halo->minus_limits[row])
            np_order_list(search->call, lists, found + row * k, k, of.spare);
        else if (!settle_tie(of, row, lists, &allowance))
            return false;
    return true;
}

bool np_read_halo(const np_halo *halo, const np_search *search, const np_node *leaf, bool wrapped,
                  np_item *lists, size_t stride) {
    if (!search->space->keys_are_exact || wrapped)
        return write_lists(halo, search, leaf, 0, lists, stride);
    return halo->axes == 2 ? write_lists(halo, search, leaf, 2, lists, stride)
                           : write_lists(halo, search, leaf, 3, lists, stride);
}
