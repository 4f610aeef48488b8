/* Sets of the numbers 0 to 63, such as the rows of a leaf, as the bits of a uint64_t. */
#ifndef NP_BASE_BIT_SETS_H
#define NP_BASE_BIT_SETS_H

#include "base/common.h"

static inline uint64_t np_first_rows(size_t count) {
    return count >= 64 ? UINT64_MAX : ((uint64_t)1 << count) - 1;
}

NP_INLINE size_t np_count_bits(uint64_t bits) {
    return (size_t)__builtin_popcountll(bits);
}

/* 64 bytes of 0 or 1, as a set. The product gathers the low bits of eight bytes into one. */
static inline uint64_t np_pack_flags(const uint8_t *flags) {
    uint64_t rows = 0;
    for (size_t first = 0; first < 64; first += 8) {
        uint64_t eight;
        memcpy(&eight, flags + first, sizeof eight);
        if (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)
            eight = __builtin_bswap64(eight);
        rows |= ((eight & 0x0101010101010101) * 0x0102040810204080 >> 56) << first;
    }
    return rows;
}

/* Removes the lowest member of a set that is not empty, and returns it. */
static inline size_t np_take_row(uint64_t *rows) {
    size_t row = (size_t)__builtin_ctzll(*rows);
    *rows &= *rows - 1;
    return row;
}

#endif
