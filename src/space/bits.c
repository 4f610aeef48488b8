/* Their rows of the table. */
#include "space/bits.h"

#include "base/bit_sets.h"

#include <stdio.h>

static double distance(const np_point_pair *pair) {
    size_t differing = 0, ones = 0;
    for (size_t axis = 0; axis < pair->space->axes; axis++) {
        uint32_t a = (uint32_t)pair->a[axis * pair->a_stride],
                 b = (uint32_t)pair->b[axis * pair->b_stride];
        differing += np_count_bits(a ^ b);
        ones += np_count_bits(a << 8 | b);
    }
    return np_bit_distance(np_is_jaccard(pair->space), (uint32_t)differing, (uint32_t)ones);
}

static bool is_byte(double value) {
    return value >= 0 && value <= UINT8_MAX && value == (uint8_t)value;
}

static void normalize(const np_space *space, double *rows, size_t count) {
    for (double *value = rows; value < rows + count * space->dimension; value++)
        *value = is_byte(*value) ? *value : NAN;
}

static void explain(const np_space *space, const double *point, char *words, size_t size) {
    size_t axis = 0;
    while (axis + 1 < space->dimension && is_byte(point[axis]))
        axis++;
    snprintf(words, size, "has %.15g, but packed bits are bytes: whole numbers from 0 to 255",
             point[axis]);
}

#define BITS .distance = distance, .counts_bits = true, .normalize = normalize, .explain = explain

const np_geometry np_hamming_geometry = {BITS, .description = "with the hamming metric"};
const np_geometry np_jaccard_geometry = {BITS, .description = "with the jaccard metric"};
