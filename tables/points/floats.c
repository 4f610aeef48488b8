/* Decodes halves, and checks long rows by their bits, which compilers can do with vectors. */
#include "tables/points/floats.h"

#include <math.h>
#include <stdbool.h>

enum { HALF_SIGN = 0x8000, HALF_EXPONENT = 0x7C00, FRACTION_BITS = 10, BLOCK_BYTES = 128 };

double from_half(uint16_t bits) {
    int exponent = (bits & HALF_EXPONENT) >> FRACTION_BITS;
    int fraction = bits & ((1 << FRACTION_BITS) - 1);
    double size = exponent == 0x1F ? (fraction == 0 ? INFINITY : NAN)
                  : exponent == 0  ? ldexp(fraction, -24)
                                   : ldexp(fraction + (1 << FRACTION_BITS), exponent - 25);
    return bits & HALF_SIGN ? -size : size;
}

/* Adding 1 to an exponent that is all ones carries into the sign's place. */
static bool is_block_finite(const char *bytes, nearpair_type type) {
    static const struct {
        uint64_t exponents, signs;
    } masks[] = {[NEARPAIR_DOUBLE] = {0x7FF0000000000000, 0x8000000000000000},
                 [NEARPAIR_FLOAT] = {0x7F8000007F800000, 0x8000000080000000},
                 [NEARPAIR_HALF] = {0x7C007C007C007C00, 0x8000800080008000}};
    uint64_t exponents = masks[type].exponents, ones = exponents & ~(exponents << 1), sums = 0;
    for (size_t at = 0; at < BLOCK_BYTES; at += sizeof(uint64_t)) {
        uint64_t word;
        memcpy(&word, bytes + at, sizeof word);
        sums |= (word & exponents) + ones;
    }
    return (sums & masks[type].signs) == 0;
}

size_t first_not_finite(const void *values, nearpair_type type, size_t count) {
    if (type == NEARPAIR_UINT8)
        return count;
    size_t size = size_of_type(type), done = 0;
    while (done + BLOCK_BYTES <= count * size && is_block_finite((const char *)values + done, type))
        done += BLOCK_BYTES;
    size_t at = done > 0 ? done / size : 0;
    while (at < count && isfinite(float_at(values, type, at)))
        at++;
    return at;
}
