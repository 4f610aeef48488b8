/* Kernel body: which of a leaf's points each of another's is near, as sets. */
#include "kernels/link.h"

/* Two vectors of rows hide the latency of a long sum, and share each column's loads. */
INLINE void link_vectors(kernel_shape shape, np_leaf_scratch *scratch, side rows, size_t vectors,
                         const np_leaf *b, uint64_t columns, double high, uint64_t *links) {
    vec_bits found[2] = {0};
    for (; columns && (shape.axes || !np_scan_stopped(scratch)); columns &= columns - 1) {
        side column = {POINT, b->values + __builtin_ctzll(columns), b->count};
        for (size_t at = 0; at < vectors; at++) {
            side points = {POINTS, rows.values + at * LANES, rows.stride};
            vec keys = measure(shape, &scratch->measuring, KEY, points, column);
            found[at] |= (vec_bits)(keys <= v_all(high)) & (columns & -columns);
        }
    }
    memcpy(links, found, sizeof found);
}

/* With the columns in the lanes, a few rows need neither packing nor a test of the columns. */
enum { MOST_ROWS_SINGLY = 4 };

INLINE uint64_t link_singly(kernel_shape shape, np_leaf_scratch *scratch, const np_leaf *a,
                            uint64_t rows, const np_leaf *b, uint64_t columns, double high,
                            uint64_t *links) {
    uint64_t linked = 0;
    while (rows) {
        size_t row = np_take_row(&rows);
        uint64_t found = 0;
        for (size_t at = 0; at < b->count; at += LANES) {
            vec keys =
                measure(shape, &scratch->measuring, KEY, (side){POINT, a->values + row, a->count},
                        (side){POINTS, b->values + at, b->count});
            found |= (uint64_t)v_at_most(keys, v_all(high)) << at;
        }
        links[row] = found & columns;
        linked |= (uint64_t)(links[row] != 0) << row;
        scratch->distances += b->count;
    }
    return linked;
}

INLINE uint64_t link_leaves(kernel_shape shape, np_leaf_scratch *scratch,
                            const np_leaf_pair *leaves, uint64_t rows, uint64_t columns,
                            double high, uint64_t *links) {
    const np_measuring *how = &scratch->measuring;
    const np_leaf *a = &leaves->a, *b = &leaves->b;
    bool has_floats = !shape.axes && a->floats && !leaves->same;
    bool test_boxes = !leaves->same && !(has_floats && how->space->axes >= BOXES_FAIL);
    if (test_boxes)
        rows &= points_within(shape, how, GAP, a, b->box, true, high);
    if (shape.axes && np_count_bits(rows) <= MOST_ROWS_SINGLY)
        return link_singly(shape, scratch, a, rows, b, columns, high, links);
    if (rows && has_floats)
        columns &= filter_by_floats(scratch, leaves, &rows, &high, false);
    else if (rows && test_boxes)
        columns &= points_within(shape, how, GAP, b, a->box, false, high);
    if (!rows || !columns)
        return 0;

    pack_room room;
    selection packed = pack(shape, scratch, a, rows, 0, &room);
    uint64_t found[NP_LEAF_ROOM + LANES], linked = 0;
    for (size_t at = 0; at < packed.count; at += 2 * LANES) {
        side first = {POINTS, packed.values + at, packed.stride};
        if (at + LANES < packed.count)
            link_vectors(shape, scratch, first, 2, b, columns, high, found + at);
        else
            link_vectors(shape, scratch, first, 1, b, columns, high, found + at);
    }
    for (size_t at = 0; at < packed.count; at++) {
        links[packed.places[at]] = found[at];
        linked |= (uint64_t)(found[at] != 0) << packed.places[at];
    }
    scratch->distances += packed.count * np_count_bits(columns);
    return linked;
}
