/* Kernel body: keeps each row's least keys. kernels/shortlist.h describes the two ways. */

/* Keys are raised to this, because a tag on zero would make a subnormal number. */
#define LEAST_SLOT DBL_MIN

enum { MOST_FROM_FLOATS = 20 };

INLINE vec as_slots(vec keys, vec_bits tags) {
    keys = v_min(v_max(keys, v_all(LEAST_SLOT)), v_all(NP_EMPTY_SLOT));
    return (vec)(((vec_bits)keys & ~NP_SLOT_TAG) | tags);
}

INLINE vec keys_from_row(kernel_shape shape, const np_measuring *how, np_leaf a, size_t row,
                         np_leaf b, size_t first_column) {
    return measure(shape, how, KEY, (side){POINT, a.values + row, a.count},
                   (side){POINTS, b.values + first_column, b.count});
}

/* The slots of one column, with each of some rows. */
INLINE vec slots_of_column(kernel_shape shape, const np_measuring *how, side rows, np_leaf b,
                           size_t column, uint32_t first_tag) {
    vec keys = measure(shape, how, KEY, rows, (side){POINT, b.values + column, b.count});
    return as_slots(keys, (vec_bits){0} + (first_tag + column));
}

/* The lanes in which a vector of colours has this one. */
INLINE unsigned lanes_of_color(const int64_t *colors, int64_t color) {
    vec_bits loaded;
    memcpy(&loaded, colors, sizeof loaded);
    return v_less(v_all(0), (vec)((vec_bits)(loaded == (uint64_t)color) & (vec_bits)v_all(1)));
}

/* Those of a leaf's columns that may be a row's neighbours. */
INLINE uint64_t columns_for(const np_shortlists *lists, size_t row, size_t count) {
    uint64_t columns = np_first_rows(count);
    for (size_t at = 0; lists->row_colors && at < count; at += LANES)
        columns &=
            ~((uint64_t)lanes_of_color(lists->column_colors + at, lists->row_colors[row]) << at);
    return columns;
}

/* A key matters if it may tie with the k-th, unless the extra slot shows as much already. */
INLINE double limit_of_ordered(const np_shortlists *lists, const double *slots) {
    double extra = np_from_bits(np_bits(slots[lists->k]) & ~NP_SLOT_TAG);
    return np_min(np_min(np_limit_of_slot(lists, slots[lists->k - 1]), lists->greatest_limit),
                  extra * (1 - DBL_EPSILON) - 2 * LEAST_SLOT);
}

/* A row takes all of the first leaf that it meets, so here there is a row in each lane. */
INLINE void start_ordered(kernel_shape shape, np_leaf_scratch *scratch, const np_leaf_pair *leaves,
                          uint64_t rows, uint32_t first_tag, np_shortlists *lists) {
    const np_leaf a = leaves->a, b = leaves->b;
    vec slots[NP_MAX_ORDERED_SLOTS], candidates[NP_LEAF_SIZE];
    while (rows && !np_scan_stopped(scratch)) {
        size_t first = (size_t)__builtin_ctzll(rows), depth = lists->k + 1;
        side some = {POINTS, a.values + first, a.count};
        for (size_t column = 0; column < b.count; column++)
            candidates[column] =
                slots_of_column(shape, &scratch->measuring, some, b, column, first_tag);
        for (size_t lane = 0; leaves->same && lane < LANES && first + lane < b.count; lane++)
            candidates[first + lane] =
                v_choose(1u << lane, v_all(NP_EMPTY_SLOT), candidates[first + lane]);
        for (size_t column = 0; lists->row_colors && column < b.count; column++)
            candidates[column] =
                v_choose(lanes_of_color(lists->row_colors + first, lists->column_colors[column]),
                         v_all(NP_EMPTY_SLOT), candidates[column]);
        for (size_t slot = 0; slot < depth; slot++)
            slots[slot] = v_all(NP_EMPTY_SLOT);
        merge_doubles(slots, depth, candidates, b.count);
        for (uint64_t taken = rows & (uint64_t)ALL_LANES << first; taken; rows &= rows - 1) {
            size_t row = np_take_row(&taken);
            double *own = np_slots_of(lists, row);
            for (size_t slot = 0; slot < depth; slot++)
                own[slot] = slots[slot][row - first];
            lists->limits[row] = limit_of_ordered(lists, own);
        }
    }
}

/* Sets the columns that are within each row's limit, and perhaps some past the last. */
INLINE void find_wanted(kernel_shape shape, const np_leaf_scratch *scratch,
                        const np_leaf_pair *leaves, uint64_t rows, const double *limits,
                        uint64_t *columns) {
    const np_leaf a = leaves->a, b = leaves->b;
    while (rows && (shape.axes || !np_scan_stopped(scratch))) {
        size_t pair[2];
        take_two_rows(&rows, pair);
        uint64_t wanted[2] = {0, 0};
        for (size_t at = 0; at < b.count; at += LANES)
            for (size_t which = 0; which < 2; which++) {
                vec keys = keys_from_row(shape, &scratch->measuring, a, pair[which], b, at);
                wanted[which] |= (uint64_t)v_at_most(keys, v_all(limits[pair[which]])) << at;
            }
        columns[pair[0]] = wanted[0];
        columns[pair[1]] = wanted[1];
    }
}

/* Most rows that reach a leaf's box find nothing in it, so they look first. */
INLINE void add_to_ordered(kernel_shape shape, np_leaf_scratch *scratch, const np_leaf_pair *leaves,
                           uint64_t rows, uint32_t first_tag, np_shortlists *lists) {
    const np_leaf a = leaves->a, b = leaves->b;
    uint64_t columns[NP_LEAF_SIZE], wanting = 0, real = np_first_rows(b.count);
    bool by_floats = !shape.axes && !shape.wrapped && shape.norm == NP_L2 && a.floats;
    if (by_floats)
        filter_each_row(scratch, leaves, rows, lists->limits, columns);
    else
        find_wanted(shape, scratch, leaves, rows, lists->limits, columns);
    while (rows && (shape.axes || !np_scan_stopped(scratch))) {
        size_t row = np_take_row(&rows);
        if (lists->row_colors && columns[row])
            columns[row] &= columns_for(lists, row, b.count);
        wanting |= (uint64_t)((columns[row] & real) != 0) << row;
    }
    while (wanting && (shape.axes || !np_scan_stopped(scratch))) {
        size_t row = np_take_row(&wanting), depth = lists->k + 1;
        /* Floats pass many if the points are close together and far from the centre. */
        if (by_floats && np_count_bits(columns[row] & real) > MOST_FROM_FLOATS)
            find_wanted(shape, scratch, leaves, (uint64_t)1 << row, lists->limits, columns);
        double *slots = np_slots_of(lists, row);
        side point = {POINT, a.values + row, a.count};
        for (uint64_t wanted = columns[row] & columns_for(lists, row, b.count); wanted;)
            insert_in_row(slots, depth,
                          slots_of_column(shape, &scratch->measuring, point, b,
                                          np_take_row(&wanted), first_tag));
        lists->limits[row] = limit_of_ordered(lists, slots);
    }
}

/* Lowers the limit of a row that has at least k slots, so as to leave it few more. */
KERNEL void trim_row(np_shortlists *lists, size_t row) {
    size_t k = lists->k, size = lists->sizes[row];
    uint64_t bit = (uint64_t)1 << row;
    double *slots = np_slots_of(lists, row);
    double limit = np_limit_of_slot(lists, find_threshold(slots, size, k, k + k / 12 + 2));
    if (limit < lists->limits[row]) {
        lists->limits[row] = limit;
        lists->guessed &= ~bit;
        size = keep_up_to(slots, size, np_from_bits(np_bits(limit) | NP_SLOT_TAG));
    }
    if (size > (k + np_too_many_slots(k)) / 2) {
        lists->too_tied |= bit;
        lists->limits[row] = -1;
        size = 0;
    }
    lists->sizes[row] = (uint32_t)size;
}

INLINE void add_to_unordered(kernel_shape shape, np_leaf_scratch *scratch,
                             const np_leaf_pair *leaves, uint64_t rows, uint32_t first_tag,
                             np_shortlists *lists) {
    static const uint64_t lane_numbers[NP_MAX_LANES] = {0, 1, 2, 3, 4, 5, 6, 7};
    const np_leaf a = leaves->a, b = leaves->b;
    vec_bits first_tags;
    memcpy(&first_tags, lane_numbers, sizeof first_tags);
    uint64_t full = 0;
    while (rows && (shape.axes || !np_scan_stopped(scratch))) {
        size_t row = np_take_row(&rows), size = lists->sizes[row];
        double *restrict slots = np_slots_of(lists, row), few_axes[3];
        np_leaf point = {a.values + row, NULL, a.count, NULL};
        for (size_t axis = 0; axis < shape.axes; axis++) /* so that they stay in registers */
            few_axes[axis] = point.values[axis * a.count];
        if (shape.axes)
            point = (np_leaf){few_axes, NULL, 1, NULL};
        vec limit = v_all(lists->limits[row]);
        vec_bits tags = first_tags + first_tag;
        uint64_t real = columns_for(lists, row, b.count) & ~((uint64_t)leaves->same << row);
        for (size_t at = 0; at < b.count; at += LANES, tags += LANES, real >>= LANES) {
            vec keys = keys_from_row(shape, &scratch->measuring, point, 0, b, at);
            unsigned lanes = v_at_most(keys, limit) & (unsigned)real;
            v_store(slots + size, v_arrange(as_slots(keys, tags), order_of(lanes)));
            size += np_count_bits(lanes);
        }
        lists->sizes[row] = (uint32_t)size;
        full |= (uint64_t)(size >= np_too_many_slots(lists->k)) << row;
    }
    while (full)
        trim_row(lists, np_take_row(&full));
}

INLINE void shortlist(kernel_shape shape, np_leaf_scratch *scratch, const np_leaf_pair *leaves,
                      uint64_t rows, uint32_t first_tag, np_shortlists *lists) {
    scratch->distances += np_count_bits(rows) * leaves->b.count;
    if (!np_keeps_order(lists->k)) {
        add_to_unordered(shape, scratch, leaves, rows, first_tag, lists);
        return;
    }
    uint64_t starting = rows & lists->unstarted;
    lists->unstarted &= ~rows;
    start_ordered(shape, scratch, leaves, starting, first_tag, lists);
    add_to_ordered(shape, scratch, leaves, rows & ~starting, first_tag, lists);
}

/* Sorts a vector of rows at once, in the room after the last row. */
INLINE void sort_rows(np_shortlists *lists, const size_t *rows, size_t count) {
    double *room = np_slots_of(lists, NP_LEAF_SIZE);
    size_t longest = lists->k + 1;
    for (size_t lane = 0; lane < count; lane++)
        longest = np_max_size(longest, lists->sizes[rows[lane]]);
    for (size_t slot = 0; slot < longest; slot++)
        v_store(room + slot * LANES, v_all(NP_EMPTY_SLOT));
    for (size_t lane = 0; lane < count; lane++) {
        const double *slots = np_slots_of(lists, rows[lane]);
        for (size_t slot = 0, size = lists->sizes[rows[lane]]; slot < size; slot++)
            room[slot * LANES + lane] = slots[slot];
    }
    sort_lanes(room, longest);
    for (size_t lane = 0; lane < count; lane++) {
        double *slots = np_slots_of(lists, rows[lane]);
        for (size_t slot = 0; slot < longest; slot++)
            slots[slot] = room[slot * LANES + lane];
    }
}

KERNEL void sort_shortlists(np_shortlists *lists, uint64_t rows) {
    size_t group[LANES], count = 0;
    while (rows) {
        size_t row = group[count] = np_take_row(&rows);
        if (lists->sizes[row] >= lists->k)
            trim_row(lists, row);
        count += !((lists->guessed | lists->too_tied) >> row & 1);
        if (count == LANES || (count && !rows)) {
            sort_rows(lists, group, count);
            count = 0;
        }
    }
}
