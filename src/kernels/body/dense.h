/* Kernel body: codes and their products. It is compiled apart from the rest, by dense_NAME.c, which
 * first defines the CODE_ROWS by CODE_VECTORS sums that fit in registers, and for vectors of codes:
 *
 *   c_multiply_pairs   a0 * b0 + a1 * b1, in each word
 *   c_min, c_max, c_abs  code by code
 *
 * and for doubles, v_load_floats, at any alignment, and v_multiply_add. */
#include "input/values.h"
#include "kernels/dense.h"

_Static_assert(NP_PANEL % CODE_ROWS == 0 && NP_PANEL % (CODE_VECTORS * FLOAT_LANES) == 0,
               "a tile is whole blocks");

INLINE vec_sums load_words(const void *from) {
    vec_sums words;
    memcpy(&words, from, sizeof words);
    return words;
}

INLINE vec_sums add_term(np_norm norm, vec_sums sums, vec_sums a, vec_sums b) {
    if (norm == NP_L2)
        return sums + c_multiply_pairs((vec_codes)a, (vec_codes)b);
    if (norm == NP_L1)
        return sums + c_multiply_pairs(c_min((vec_codes)a, (vec_codes)b), (vec_codes){0} + 1);
    return (vec_sums)c_max((vec_codes)sums, c_abs((vec_codes)a - (vec_codes)b));
}

/* In Linf each half of a word has its own maximum until now. */
INLINE vec_sums finish_sums(np_norm norm, vec_sums sums) {
    if (norm != NP_LINF)
        return sums;
    return -((vec_sums)c_max((vec_codes)sums, (vec_codes)(sums >> 16)) & 0xffff);
}

INLINE int32_t product(np_norm norm, const int16_t *a, const int16_t *b, size_t padded) {
    vec_sums sums = {0};
    for (size_t at = 0; at < padded; at += 2 * FLOAT_LANES)
        sums = add_term(norm, sums, load_words(a + at), load_words(b + at));
    int32_t lanes[FLOAT_LANES], total = 0;
    sums = finish_sums(norm, sums);
    memcpy(lanes, &sums, sizeof lanes);
    for (size_t lane = 0; lane < FLOAT_LANES; lane++)
        total = norm != NP_LINF ? total + lanes[lane] : lanes[lane] < total ? lanes[lane] : total;
    return total;
}

INLINE void multiply_block(np_norm norm, np_tile *tile, size_t first_row, size_t first_column,
                           size_t vectors) {
    const uint32_t *columns = tile->panel + first_column;
    vec_sums sums[CODE_ROWS][CODE_VECTORS] = {{{0}}};
    size_t code = 0, end = 2 * tile->words;
    do {
#pragma GCC unroll 8
        for (size_t row = 0; row < CODE_ROWS; row++) {
            int32_t word;
            memcpy(&word, (const int16_t *)tile->rows[first_row + row] + code, sizeof word);
#pragma GCC unroll 8
            for (size_t at = 0; at < vectors; at++)
                sums[row][at] = add_term(norm, sums[row][at], word + (vec_sums){0},
                                         load_words(columns + at * FLOAT_LANES));
        }
        columns += NP_PANEL;
    } while ((code += 2) < end);
#pragma GCC unroll 8
    for (size_t row = 0; row < CODE_ROWS; row++)
#pragma GCC unroll 8
        for (size_t at = 0; at < vectors; at++) {
            vec_sums products = finish_sums(norm, sums[row][at]);
            memcpy(&tile->products[first_row + row][first_column + at * FLOAT_LANES], &products,
                   sizeof products);
        }
}

INLINE void multiply(np_norm norm, np_tile *tile) {
    for (size_t row = 0; row < tile->row_count; row += CODE_ROWS)
        for (size_t column = 0; column < tile->column_count;) {
            bool is_whole = tile->column_count - column > (CODE_VECTORS - 1) * FLOAT_LANES;
            if (is_whole)
                multiply_block(norm, tile, row, column, CODE_VECTORS);
            else
                multiply_block(norm, tile, row, column, 1);
            column += is_whole ? CODE_VECTORS * FLOAT_LANES : FLOAT_LANES;
        }
}

/* How far a vector of a row's pairs is from failing, before the columns' own terms. */
INLINE vec_floats row_scores(const np_tile *tile, const np_terms *rows, const np_terms *columns,
                             bool mutual, size_t row, size_t column) {
    vec_floats products =
        __builtin_convertvector(load_words(&tile->products[row][column]), vec_floats);
    vec_floats scores = f_multiply_add(products * f_load(columns->steps + column),
                                       f_all(rows->steps[row]), f_all(-rows->halves[row]));
    if (mutual)
        scores += f_max(f_all(rows->allowances[row]), f_load(columns->allowances + column));
    return scores;
}

INLINE bool screen_as(np_tile *restrict tile, const np_terms *restrict rows,
                      const np_terms *restrict columns, bool mutual) {
    enum { VECTORS = NP_PANEL / FLOAT_LANES };
    vec_floats thresholds[VECTORS];
    for (size_t at = 0; at < VECTORS; at++) {
        thresholds[at] = f_load(columns->halves + at * FLOAT_LANES);
        if (!mutual)
            thresholds[at] -= f_load(columns->allowances + at * FLOAT_LANES);
    }
    uint64_t wanted = np_first_rows(tile->column_count), any = 0;
    for (size_t row = 0, count = tile->row_count; row < count; row++) {
        uint64_t passed = 0;
#pragma GCC unroll 12
        for (size_t at = 0; at < VECTORS; at++) {
            vec_floats scores = row_scores(tile, rows, columns, mutual, row, at * FLOAT_LANES);
            passed |= (uint64_t)f_at_most(thresholds[at], scores) << at * FLOAT_LANES;
        }
        any |= tile->passed[row] = passed & wanted;
    }
    return any != 0;
}

KERNEL bool screen(np_tile *tile, const np_terms *rows, const np_terms *columns, bool mutual) {
    return mutual ? screen_as(tile, rows, columns, true) : screen_as(tile, rows, columns, false);
}

KERNEL void widen(const void *values, nearpair_type type, size_t count, double *restrict out) {
    NP_WITH_TYPE(type, np_load_all, values, count, out);
}

enum { SUMS_AT_ONCE = 4 };

INLINE vec load_from_row(np_padded_row row, size_t group, size_t at) {
    return group < row.unwidened ? v_load_floats(row.floats + at * sizeof(float))
                                 : v_load(row.values + at);
}

KERNEL double sum_of_squares(const np_padded_row *row, size_t padded) {
    vec sums[SUMS_AT_ONCE] = {{0}};
    for (size_t at = 0; at < padded;)
        for (size_t turn = 0, group = at; turn < SUMS_AT_ONCE; turn++, at += LANES) {
            vec values = load_from_row(*row, group, at);
            sums[turn] += values * values;
        }
    return v_sum((sums[0] + sums[1]) + (sums[2] + sums[3]));
}

KERNEL double shift(const np_padded_row *given, size_t padded, double factor, const double *centre,
                    double scale) {
    const np_padded_row row = *given;
    vec sums[SUMS_AT_ONCE] = {{0}};
    for (size_t at = 0; at < padded;)
        for (size_t turn = 0, group = at; turn < SUMS_AT_ONCE; turn++, at += LANES) {
            vec shifted = (load_from_row(row, group, at) * factor - v_load(centre + at)) * scale;
            v_store(row.values + at, shifted);
            sums[turn] += shifted * shifted;
        }
    return v_sum((sums[0] + sums[1]) + (sums[2] + sums[3]));
}

INLINE vec load_widened(nearpair_type type, const char *from) {
    if (type == NEARPAIR_FLOAT)
        return v_load_floats(from);
    vec values;
    memcpy(&values, from, sizeof values);
    return values;
}

INLINE double squared_distance_as(nearpair_type type, const char *row, size_t count, double factor,
                                  const double *point) {
    vec sums[SUMS_AT_ONCE] = {{0}};
    size_t at = 0;
    while (at + (size_t)SUMS_AT_ONCE * LANES <= count)
        for (size_t turn = 0; turn < SUMS_AT_ONCE; turn++, at += LANES) {
            vec difference = v_multiply_add(load_widened(type, row + at * np_type_size(type)),
                                            v_all(-factor), v_load(point + at));
            sums[turn] = v_multiply_add(difference, difference, sums[turn]);
        }
    double sum = v_sum((sums[0] + sums[1]) + (sums[2] + sums[3]));
    for (; at < count; at++) {
        double difference = np_load(type, row + at * np_type_size(type)) * factor - point[at];
        sum += difference * difference;
    }
    return sum;
}

KERNEL double squared_distance(const void *row, nearpair_type type, size_t count, double factor,
                               const double *point) {
    return type == NEARPAIR_FLOAT ? squared_distance_as(NEARPAIR_FLOAT, row, count, factor, point)
                                  : squared_distance_as(NEARPAIR_DOUBLE, row, count, factor, point);
}

KERNEL void round_to_codes(const double *restrict values, size_t padded, double factor,
                           int16_t *restrict codes) {
    for (size_t at = 0; at < padded; at++)
        codes[at] = (int16_t)np_bits(values[at] * factor + NP_ROUNDER);
}

KERNEL void add_multiple(float *restrict sums, const int16_t *restrict codes, size_t padded,
                         float factor) {
    for (size_t at = 0; at < padded; at++)
        sums[at] += factor * (float)codes[at];
}

INLINE void multiply_floats(np_float_tile *tile, size_t first_row, size_t first_column) {
    const size_t axes = tile->axes;
    const float *rows = tile->rows + first_row * axes, *columns = tile->panel + first_column;
    vec_floats sums[CODE_ROWS][CODE_VECTORS] = {{{0}}};
    size_t axis = 0;
    do {
#pragma GCC unroll 8
        for (size_t row = 0; row < CODE_ROWS; row++)
#pragma GCC unroll 8
            for (size_t at = 0; at < CODE_VECTORS; at++)
                sums[row][at] = f_multiply_add(f_all(rows[row * axes + axis]),
                                               f_load(columns + at * FLOAT_LANES), sums[row][at]);
        columns += NP_PANEL;
    } while (++axis < axes);
#pragma GCC unroll 8
    for (size_t row = 0; row < CODE_ROWS; row++)
#pragma GCC unroll 8
        for (size_t at = 0; at < CODE_VECTORS; at++)
            f_store(&tile->lows[first_row + row][first_column + at * FLOAT_LANES], sums[row][at]);
}

/* The least slack covers underflow. */
KERNEL void bound_lengths(np_float_tile *tile) {
    for (size_t row = 0; row < tile->row_count; row += CODE_ROWS)
        for (size_t column = 0; column < NP_PANEL; column += (size_t)CODE_VECTORS * FLOAT_LANES)
            multiply_floats(tile, row, column);
    for (size_t row = 0; row < tile->row_count; row++)
        for (size_t column = 0; column < NP_PANEL; column += FLOAT_LANES) {
            vec_floats squares = f_load(tile->column_squares + column) + tile->row_squares[row];
            vec_floats key = squares - 2 * f_load(&tile->lows[row][column]);
            vec_floats slack = squares * tile->error_share + 0x1p-120f;
            f_store(&tile->lows[row][column], f_sqrt(f_max(key - slack, f_all(0))));
            f_store(&tile->highs[row][column], f_sqrt(key + slack));
        }
}

#define SPECIALISE(norm)                                                                           \
    KERNEL int32_t product_##norm(const int16_t *a, const int16_t *b, size_t padded) {             \
        return product(NP_##norm, a, b, padded);                                                   \
    }                                                                                              \
    KERNEL void multiply_##norm(np_tile *tile) {                                                   \
        multiply(NP_##norm, tile);                                                                 \
    }

SPECIALISE(L1)
SPECIALISE(L2)
SPECIALISE(LINF)

#define DENSE_KERNELS                                                                              \
    {                                                                                              \
        {[NP_L1] = {product_L1, multiply_L1},                                                      \
         [NP_L2] = {product_L2, multiply_L2},                                                      \
         [NP_LINF] = {product_LINF, multiply_LINF}},                                               \
            screen, widen, sum_of_squares, shift, squared_distance, round_to_codes, add_multiple,  \
            bound_lengths                                                                          \
    }
