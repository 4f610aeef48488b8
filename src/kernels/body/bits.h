/* Kernel body: packed bits. It is compiled apart from the rest, by bits_NAME.c, which first defines
 * for vectors of words:
 *
 *   b_count   the ones, in parts of each word whose sums hold WORDS_PER_TOTAL such counts
 *   b_total   the sum of each word's parts
 *   b_min     word by word */
#include "base/bit_sets.h"
#include "kernels/bits.h"

INLINE void add_differing(const np_bit_scan *scan, const char *const *rows, size_t column,
                          size_t first, size_t end, vec_words *sums) {
    while (first < end) {
        vec_words parts[NP_BIT_ROWS] = {{0}};
        for (size_t stop = np_min_size(first + WORDS_PER_TOTAL, end); first < stop; first++) {
            vec_words columns =
                *(const unaligned_words *)(scan->columns + first * scan->stride + column);
#pragma GCC unroll 4
            for (size_t row = 0; row < NP_BIT_ROWS; row++) {
                uint32_t word;
                memcpy(&word, rows[row] + first * scan->word_step, sizeof word);
                parts[row] += b_count(columns ^ word);
            }
        }
#pragma GCC unroll 4
        for (size_t row = 0; row < NP_BIT_ROWS; row++)
            sums[row] += b_total(parts[row]);
    }
}

INLINE vec_floats as_floats(vec_words counts) {
    return __builtin_convertvector((vec_sums)counts, vec_floats);
}

INLINE bool may_have_hits(const np_bit_scan *scan, size_t column, const vec_words *sums,
                          float greatest) {
    vec_words least = b_min(b_min(sums[0], sums[1]), b_min(sums[2], sums[3]));
    return f_at_most(as_floats(least),
                     f_max(f_load(scan->column_terms.offsets + column), f_all(greatest)));
}

INLINE vec_floats column_thresholds(bool is_jaccard, const np_bit_terms *terms, size_t column,
                                    vec_floats ones) {
    vec_floats offsets = f_load(terms->offsets + column);
    return is_jaccard ? f_multiply_add(f_load(terms->slopes + column), ones, offsets) : offsets;
}

INLINE size_t add_hits(bool is_jaccard, np_bit_scan *scan, size_t row, size_t column,
                       vec_words sums, size_t count) {
    const np_bit_terms *rows = &scan->row_terms, *columns = &scan->column_terms;
    vec_floats differing = as_floats(sums), ones = {0}, own = f_all(rows->offsets[row]);
    if (is_jaccard) {
        ones = f_load(columns->ones + column) + rows->ones[row];
        own = f_multiply_add(f_all(rows->slopes[row]), ones, own);
    }
    uint64_t hits =
        f_at_most(differing, f_max(own, column_thresholds(is_jaccard, columns, column, ones)));
    if (!hits)
        return count;
    hits &= np_first_rows(np_min_size(scan->column_count - column, FLOAT_LANES));
    hits &= scan->is_triangle && column == 0 ? UINT64_MAX << row : UINT64_MAX;
    if (scan->floor.offsets) {
        uint64_t below =
            hits & f_at_most(differing, column_thresholds(is_jaccard, &scan->floor, column, ones));
        scan->below += np_count_bits(below);
        hits ^= below;
    }
    uint32_t lanes[FLOAT_LANES];
    memcpy(lanes, &sums, sizeof lanes);
    while (hits) {
        size_t lane = np_take_row(&hits);
        scan->hits[count++] =
            (struct np_bit_hit){(uint16_t)row, (uint16_t)(column + lane), lanes[lane]};
    }
    return count;
}

INLINE size_t scan_as(bool is_jaccard, size_t first_words, np_bit_scan *scan) {
    const char *rows[NP_BIT_ROWS];
    float greatest = -1;
    for (size_t row = 0; row < NP_BIT_ROWS; row++) {
        size_t real = row < scan->row_count ? row : 0;
        rows[row] = scan->rows[real];
        greatest =
            scan->row_terms.offsets[real] > greatest ? scan->row_terms.offsets[real] : greatest;
    }
    size_t count = 0;
    for (size_t column = 0; column < scan->column_count; column += FLOAT_LANES) {
        vec_words sums[NP_BIT_ROWS] = {{0}};
        add_differing(scan, rows, column, 0, first_words, sums);
        if (!is_jaccard && __builtin_expect(!may_have_hits(scan, column, sums, greatest), true))
            continue;
        add_differing(scan, rows, column, first_words, scan->words, sums);
#pragma GCC unroll 4
        for (size_t row = 0; row < NP_BIT_ROWS; row++)
            if (row < scan->row_count)
                count = add_hits(is_jaccard, scan, row, column, sums[row], count);
    }
    return count;
}

KERNEL size_t scan_bits(np_bit_scan *scan) {
    return scan->is_jaccard         ? scan_as(true, scan->words, scan)
           : scan->first_words == 2 ? scan_as(false, 2, scan)
           : scan->first_words == 4 ? scan_as(false, 4, scan)
                                    : scan_as(false, scan->first_words, scan);
}

INLINE void differ_in(size_t bytes, const char *point, const char *rows, ptrdiff_t stride,
                      size_t count, uint32_t *restrict differing) {
    for (size_t row = 0; row < count; row++) {
        uint64_t sum = 0;
        for (size_t at = 0; at < bytes; at += sizeof sum) {
            uint64_t a = 0, b;
            if (point)
                memcpy(&a, point + at, sizeof a);
            memcpy(&b, rows + (ptrdiff_t)row * stride + at, sizeof b);
            sum += np_count_bits(a ^ b);
        }
        differing[row] = (uint32_t)sum;
    }
}

KERNEL void differ(const char *point, const char *rows, ptrdiff_t stride, size_t count,
                   size_t bytes, uint32_t *differing) {
    if (!point)
        differ_in(bytes, NULL, rows, stride, count, differing);
    else if (bytes == 8 && stride == 8)
        differ_in(8, point, rows, 8, count, differing);
    else if (bytes == 32)
        differ_in(32, point, rows, stride, count, differing);
    else
        differ_in(bytes, point, rows, stride, count, differing);
}
