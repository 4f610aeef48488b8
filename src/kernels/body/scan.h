/* Kernel body: compares two leaves. First each leaf's points are tested against the other's box;
 * the survivors are packed together, and then all compared. */

/* Some points of a leaf, with their places in it. */
typedef struct {
    const double *values;
    size_t stride, count;
    const uint32_t *places;
} selection;

#define IDENTITY(place) (place)
static const uint32_t every_place[NP_LEAF_ROOM] = {EACH_64(IDENTITY, 0)};

/* Where a selection is packed. With few axes the values are here too, at a constant stride. */
typedef struct {
    _Alignas(NP_CACHE_LINE) double values[3 * NP_LEAF_ROOM];
    uint32_t places[NP_LEAF_ROOM + AT_ONCE];
} pack_room;

INLINE selection pack(kernel_shape shape, const np_leaf_scratch *scratch, const np_leaf *leaf,
                      uint64_t chosen, size_t which, pack_room *room) {
    if (!shape.axes && chosen == np_first_rows(leaf->count))
        return (selection){leaf->values, leaf->count, leaf->count, every_place};
    size_t axes = axes_of(shape, &scratch->measuring), leaf_count = leaf->count, count = 0;
    size_t stride = shape.axes ? NP_LEAF_ROOM : scratch->packed_stride;
    double *values = shape.axes ? room->values : scratch->packed[which];
    const double *from = leaf->values;
    for (size_t at = 0; at < leaf_count; at += LANES) {
        unsigned lanes = chosen >> at & ALL_LANES;
        if (!shape.axes && !lanes)
            continue;
        lane_order order = order_of(lanes);
        for (size_t axis = 0; axis < axes; axis++)
            v_store(values + axis * stride + count,
                    v_arrange(v_load(from + axis * leaf_count + at), order));
        tags_store(room->places + count, tags_arrange(tags_load(every_place + at), order));
        count += np_count_bits(lanes);
    }
    for (size_t at = 0; at < AT_ONCE; at += LANES) {
        tags_store(room->places + count + at, (vec_tags){0});
        for (size_t axis = 0; axis < shape.axes; axis++) /* these keys fail every comparison */
            v_store(values + axis * stride + count + at, v_all(NAN));
    }
    return (selection){values, stride, count, room->places};
}

/* A block is AT_ONCE rows by a vector of columns. A set of its pairs has LANES bits a row. */
INLINE uint32_t in_every_row(unsigned lanes) {
    return lanes * (1u | 1u << LANES | 1u << 2 * LANES | 1u << 3 * LANES);
}

INLINE uint32_t block_at_most(const vec *keys, const double *limits, const uint32_t *places) {
    uint32_t bits = 0;
    for (size_t row = 0; row < AT_ONCE; row++)
        bits |= v_at_most(keys[row], v_all(limits[places ? places[row] : 0])) << row * LANES;
    return bits;
}

/* Within one leaf: the pairs of a block whose column comes after their row. */
INLINE uint32_t above_diagonal(size_t first_row, size_t first_column) {
    uint32_t bits = 0;
    for (size_t row = 0; row < AT_ONCE; row++) {
        size_t skipped = np_max_size(first_row + row + 1, first_column) - first_column;
        bits |= ((unsigned)ALL_LANES << skipped & ALL_LANES) << row * LANES;
    }
    return bits;
}

INLINE uint32_t real_in_triangle(size_t first_row, size_t first_column) {
    /* Only two offsets can straddle the diagonal, and each is then a constant. */
    return first_row == first_column  ? above_diagonal(0, 0)
           : first_row > first_column ? above_diagonal(AT_ONCE, 0)
                                      : above_diagonal(0, AT_ONCE / 2);
}

/* `triangle` is for one selection against itself. Returns the count that the mode asks for. */
INLINE size_t compare(kernel_shape shape, np_leaf_scratch *scratch, selection rows,
                      selection columns, bool triangle, np_scan_goal goal) {
    size_t counted = 0, hit_count = 0;
    for (size_t column = 0; column < columns.count; column += LANES) {
        side b = {POINTS, columns.values + column, columns.stride};
        uint32_t real_columns =
            shape.axes ? UINT32_MAX : in_every_row(lanes_for(columns.count - column));
        size_t row_end = triangle ? np_min_size(column + LANES, rows.count) - 1 : rows.count;
        size_t plain_end = triangle ? column : shape.axes ? SIZE_MAX : row_end;
        for (size_t row = 0; row < row_end; row += AT_ONCE) {
            if (!shape.axes && np_scan_stopped(scratch))
                break;
            vec keys[AT_ONCE];
            side a = {POINT, rows.values + row, rows.stride};
            measure_several(shape, &scratch->measuring, KEY, a, b, AT_ONCE, keys);
            uint32_t real = real_columns;
            if (row + AT_ONCE > plain_end)
                real &=
                    triangle ? real_in_triangle(row, column) : (1u << (row_end - row) * LANES) - 1;

            uint32_t hits = real & (goal.mode == NP_OWN_LIMITS
                                        ? block_at_most(keys, goal.limits, rows.places + row)
                                        : block_at_most(keys, &goal.high, NULL));
            if (goal.mode == NP_COUNT || goal.mode == NP_BAND) {
                uint32_t below =
                    goal.mode == NP_COUNT ? hits : real & block_at_most(keys, &goal.low, NULL);
                counted += np_count_bits(below);
                hits &= ~below;
            }
            if (!hits)
                continue;
            for (size_t at = 0; at < AT_ONCE; at++) {
                unsigned lanes = hits >> at * LANES & ALL_LANES;
                lane_order order = order_of(lanes);
                vec_tags places =
                    tags_load(columns.places + column) + np_hit_place(rows.places[row + at], 0);
                if (!shape.axes || goal.mode != NP_PLACES)
                    v_store(scratch->hit_keys + hit_count, v_arrange(keys[at], order));
                tags_store(scratch->hit_places + hit_count, tags_arrange(places, order));
                hit_count += np_count_bits(lanes);
            }
        }
    }
    scratch->hit_count = hit_count;
    scratch->distances += triangle ? rows.count * (rows.count - 1) / 2 : rows.count * columns.count;
    return counted;
}

/* With few axes a key is so quick that it pays to have a loop for each mode. */
INLINE size_t compare_in_mode(kernel_shape shape, np_leaf_scratch *scratch, selection rows,
                              selection columns, bool triangle, np_scan_goal goal) {
    np_scan_goal count = {.mode = NP_COUNT, .high = goal.high},
                 within = {.mode = NP_WITHIN, .high = goal.high};
    if (shape.axes && goal.mode == NP_COUNT)
        return compare(shape, scratch, rows, columns, triangle, count);
    if (shape.axes && goal.mode == NP_WITHIN)
        return compare(shape, scratch, rows, columns, triangle, within);
    if (shape.axes && goal.mode == NP_PLACES)
        return compare(shape, scratch, rows, columns, triangle,
                       (np_scan_goal){.mode = NP_PLACES, .high = goal.high});
    return compare(shape, scratch, rows, columns, triangle, goal);
}

/* In so many dimensions, boxes rule out too few points to repay the test. */
enum { BOXES_FAIL = 24 };

/* Drops the points that are out of range of the other leaf's box. In a band it also drops, and adds
 * to *counted, those that have all `partners` below it. */
INLINE uint64_t undecided(kernel_shape shape, const np_leaf_scratch *scratch, const np_leaf *leaf,
                          const np_leaf *other, bool leaf_is_first, np_scan_goal goal,
                          size_t partners, size_t *counted) {
    uint64_t near = isinf(goal.high) ? np_first_rows(leaf->count)
                                     : points_within(shape, &scratch->measuring, GAP, leaf,
                                                     other->box, leaf_is_first, goal.high);
    if (goal.mode != NP_BAND || !near)
        return near;
    uint64_t below = near & points_within(shape, &scratch->measuring, MAX_KEY, leaf, other->box,
                                          leaf_is_first, goal.low);
    *counted += np_count_bits(below) * partners;
    return near & ~below;
}

/* Rows with their own limits have passed the box test already. */
INLINE size_t scan(kernel_shape shape, np_leaf_scratch *scratch, const np_leaf_pair *leaves,
                   np_scan_goal goal) {
    const np_leaf *a = &leaves->a, *b = &leaves->b;
    bool own_limits = goal.mode == NP_OWN_LIMITS, triangle = leaves->same && !own_limits;
    bool has_floats = !shape.axes && a->floats && !triangle && goal.mode != NP_BAND;
    bool test_boxes = !triangle && !(has_floats && scratch->measuring.space->axes >= BOXES_FAIL);
    size_t counted = 0;
    uint64_t rows = own_limits ? goal.rows : np_first_rows(a->count),
             columns = np_first_rows(b->count);
    scratch->hit_count = 0;
    if (test_boxes && !own_limits)
        rows = undecided(shape, scratch, a, b, true, goal, b->count, &counted);
    if (triangle && !shape.wrapped && scratch->filters_by_bytes &&
        axes_of(shape, &scratch->measuring) <= 3)
        rows = with_near_partner(a, axes_of(shape, &scratch->measuring),
                                 shape.norm == NP_L2 ? sqrt(goal.high) : goal.high);
    if (!rows)
        return counted;
    if (has_floats)
        columns = filter_by_floats(scratch, leaves, &rows, own_limits ? goal.limits : &goal.high,
                                   own_limits);
    else if (test_boxes)
        columns = undecided(shape, scratch, b, a, false, goal, np_count_bits(rows), &counted);
    if (!columns)
        return counted;

    pack_room rooms[2];
    selection first = pack(shape, scratch, a, rows, 0, &rooms[0]);
    selection second = triangle ? first : pack(shape, scratch, b, columns, 1, &rooms[1]);
    return counted + compare_in_mode(shape, scratch, first, second, triangle, goal);
}
