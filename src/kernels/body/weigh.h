/* Kernel body: sums the products of two leaves' weights, over their pairs within a limit. */

/* A selection's weights, and then zeros for the lanes and rows past its end. */
INLINE void pack_weights(selection chosen, const double *weights, double *packed) {
    for (size_t at = 0; at < chosen.count; at++)
        packed[at] = weights[chosen.places[at]];
    for (size_t at = 0; at < AT_ONCE; at += LANES)
        v_store(packed + chosen.count + at, v_all(0));
}

INLINE double weigh(kernel_shape shape, np_leaf_scratch *scratch, const np_leaf_pair *leaves,
                    const double *a_weights, const double *b_weights, double high) {
    const np_measuring *how = &scratch->measuring;
    const np_leaf *a = &leaves->a, *b = &leaves->b;
    uint64_t near_a = points_within(shape, how, GAP, a, b->box, true, high);
    uint64_t near_b = near_a ? points_within(shape, how, GAP, b, a->box, false, high) : 0;
    if (!near_b)
        return 0;
    pack_room rooms[2];
    selection rows = pack(shape, scratch, a, near_a, 0, &rooms[0]);
    selection columns = pack(shape, scratch, b, near_b, 1, &rooms[1]);
    double row_weights[NP_LEAF_ROOM + AT_ONCE], column_weights[NP_LEAF_ROOM + AT_ONCE];
    pack_weights(rows, a_weights, row_weights);
    pack_weights(columns, b_weights, column_weights);

    vec total = v_all(0);
    for (size_t column = 0; column < columns.count; column += LANES) {
        side second = {POINTS, columns.values + column, columns.stride};
        vec sum = v_all(0);
        for (size_t row = 0; row < rows.count; row += AT_ONCE) {
            vec keys[AT_ONCE], terms[AT_ONCE];
            side first = {POINT, rows.values + row, rows.stride};
            measure_several(shape, how, KEY, first, second, AT_ONCE, keys);
            for (size_t at = 0; at < AT_ONCE; at++)
                terms[at] = (vec)((vec_bits)(keys[at] <= v_all(high)) &
                                  (vec_bits)v_all(row_weights[row + at]));
            sum += (terms[0] + terms[1]) + (terms[2] + terms[3]);
        }
        total += sum * v_load(column_weights + column);
    }
    scratch->distances += rows.count * columns.count;
    return v_sum(total);
}
