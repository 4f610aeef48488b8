/* Kernel body: in many dimensions, rules pairs out by dot products of floats. That takes a sixth of
 * the operations of their keys. engines/tree/walks/float_copies.c has the error bound. */

typedef struct {
    const float *rows[TILE_ROWS], *columns;
    size_t row_stride, column_stride, axes;
    float thresholds[TILE_ROWS]; /* a pair is ruled out if its sum is below its row's */
    uint64_t passed[TILE_ROWS];  /* the columns that are not */
} float_tile;

INLINE void multiply_tile(float_tile *tile, size_t rows, size_t first_column, size_t vectors) {
    const float *columns = tile->columns + first_column;
    vec_floats sums[TILE_ROWS][TILE_VECTORS];
    for (size_t at = 0; at < vectors; at++)
        for (size_t row = 0; row < rows; row++)
            sums[row][at] = -f_load(columns + tile->axes * tile->column_stride + at * FLOAT_LANES);
    for (size_t offset = 0, end = tile->axes * tile->row_stride; offset < end;
         offset += tile->row_stride) {
        for (size_t row = 0; row < rows; row++) {
            vec_floats value = f_all(tile->rows[row][offset]);
            for (size_t at = 0; at < vectors; at++)
                sums[row][at] =
                    f_multiply_add(value, f_load(columns + at * FLOAT_LANES), sums[row][at]);
        }
        columns += tile->column_stride;
    }
    for (size_t row = 0; row < rows; row++)
        for (size_t at = 0; at < vectors; at++)
            tile->passed[row] |= (uint64_t)f_at_most(f_all(tile->thresholds[row]), sums[row][at])
                                 << (first_column + at * FLOAT_LANES);
}

INLINE void multiply_rows(float_tile *tile, size_t rows, size_t column_count) {
    for (size_t first = 0, vectors; first < column_count; first += vectors * FLOAT_LANES) {
        vectors = np_divide_up(column_count - first, FLOAT_LANES);
        vectors = vectors == TILE_VECTORS + 1 ? 2 : vectors; /* never leave just one */
        vectors = vectors >= TILE_VECTORS ? TILE_VECTORS : np_min_size(vectors, 2);
        if (vectors > 2)
            multiply_tile(tile, rows, first, TILE_VECTORS);
        else if (vectors == 2)
            multiply_tile(tile, rows, first, 2);
        else
            multiply_tile(tile, rows, first, 1);
    }
}

INLINE float threshold_of(const np_leaf_scratch *scratch, float half_square, double limit) {
    limit = limit * scratch->float_scale + scratch->float_floor;
    return (float)(half_square - np_min(limit, 0x1p120) / 2);
}

/* Narrows *rows, and returns the columns, to those in a pair that may be within its row's limit,
 * which is limits[row * limit_stride]. */
KERNEL uint64_t filter_by_floats(np_leaf_scratch *scratch, const np_leaf_pair *leaves,
                                 uint64_t *rows, const double *limits, size_t limit_stride) {
    const np_leaf *a = &leaves->a, *b = &leaves->b;
    float_tile tile; /* an initialiser would clear the arrays, which is slow */
    tile.columns = b->floats;
    tile.row_stride = np_float_stride(a->count);
    tile.column_stride = np_float_stride(b->count);
    tile.axes = scratch->measuring.space->axes;
    const float *half_squares = a->floats + tile.axes * tile.row_stride;
    uint64_t left = *rows, kept_rows = 0, kept_columns = 0;
    scratch->distances += np_count_bits(left) * b->count;
    while (left) {
        size_t chosen[TILE_ROWS], row = 0,
                                  height = np_count_bits(left) > AT_ONCE ? TILE_ROWS : AT_ONCE;
        for (size_t at = 0; at < height; at++) {
            chosen[at] = row = left ? np_take_row(&left) : row;
            tile.rows[at] = a->floats + row;
            tile.thresholds[at] =
                threshold_of(scratch, half_squares[row], limits[row * limit_stride]);
            tile.passed[at] = 0;
        }
        if (height > AT_ONCE)
            multiply_rows(&tile, TILE_ROWS, b->count);
        else
            multiply_rows(&tile, AT_ONCE, b->count);
        for (size_t at = 0; at < height; at++) {
            uint64_t self = (uint64_t)1 << chosen[at];
            uint64_t passed =
                tile.passed[at] & np_first_rows(b->count) & ~(leaves->same ? self : 0);
            kept_rows |= passed ? self : 0;
            kept_columns |= passed;
        }
    }
    *rows = kept_rows;
    return kept_columns;
}

enum { MOST_VECTORS = 4 };

/* The last of an odd number comes twice. */
INLINE void take_two_rows(uint64_t *rows, size_t *pair) {
    uint64_t rest = *rows & (*rows - 1);
    pair[0] = (size_t)__builtin_ctzll(*rows);
    pair[1] = (size_t)__builtin_ctzll(rest | (uint64_t)!rest << pair[0]);
    *rows = rest & (rest - 1);
}

/* Adds to `passed` those of `vectors` of columns from `first` that may be within each row's limit,
 * and perhaps some past the last. Two rows share the loads. */
INLINE void filter_columns(const np_leaf_scratch *scratch, const np_leaf_pair *leaves,
                           uint64_t rows, const double *limits, size_t first, size_t vectors,
                           uint64_t *restrict passed) {
    size_t axes = scratch->measuring.space->axes, row_stride = np_float_stride(leaves->a.count),
           stride = np_float_stride(leaves->b.count);
    const float *first_points = leaves->a.floats, *first_columns = leaves->b.floats + first;
    vec_floats starts[MOST_VECTORS];
    for (size_t at = 0; at < vectors; at++)
        starts[at] = -f_load(first_columns + axes * stride + at * FLOAT_LANES);
    while (rows) {
        size_t pair[2];
        take_two_rows(&rows, pair);
        const float *points = first_points, *columns = first_columns;
        vec_floats sums[2][MOST_VECTORS];
        for (size_t at = 0; at < vectors; at++)
            sums[0][at] = sums[1][at] = starts[at];
        for (size_t axis = 0; axis < axes; axis++, points += row_stride, columns += stride)
            for (size_t at = 0; at < vectors; at++) {
                vec_floats values = f_load(columns + at * FLOAT_LANES);
                for (size_t which = 0; which < 2; which++)
                    sums[which][at] =
                        f_multiply_add(f_all(points[pair[which]]), values, sums[which][at]);
            }
        for (size_t which = 0; which < 2; which++) {
            size_t row = pair[which];
            vec_floats threshold = f_all(threshold_of(scratch, points[row], limits[row]));
            uint64_t bits = 0;
            for (size_t at = 0; at < vectors; at++)
                bits |= (uint64_t)f_at_most(threshold, sums[which][at]) << at * FLOAT_LANES;
            passed[row] = first ? passed[row] | bits << first : bits;
        }
    }
}

/* The same for all the columns. This is for few axes, where few rows meet each leaf and a tile's
 * set-up would outweigh its sums. */
KERNEL void filter_each_row(const np_leaf_scratch *scratch, const np_leaf_pair *leaves,
                            uint64_t rows, const double *limits, uint64_t *passed) {
    enum { STEP = MOST_VECTORS * FLOAT_LANES };
    for (size_t first = 0, count = leaves->b.count; first < count; first += STEP) {
        if (count - first > STEP - FLOAT_LANES)
            filter_columns(scratch, leaves, rows, limits, first, MOST_VECTORS, passed);
        else if (count - first > FLOAT_LANES * 2)
            filter_columns(scratch, leaves, rows, limits, first, 3, passed);
        else if (count - first > FLOAT_LANES)
            filter_columns(scratch, leaves, rows, limits, first, 2, passed);
        else
            filter_columns(scratch, leaves, rows, limits, first, 1, passed);
    }
}
