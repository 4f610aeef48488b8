/* The kernels for packed bits, in plain C. */
#include "kernels/bits.h"

#include "kernels/ops/portable.h"

#include "kernels/ops/codes.h"

#define WORDS_PER_TOTAL 31

INLINE vec_words b_count(vec_words words) {
    words -= words >> 1 & 0x55555555;
    words = (words & 0x33333333) + (words >> 2 & 0x33333333);
    return (words + (words >> 4)) & 0x0f0f0f0f;
}
INLINE vec_words b_total(vec_words parts) {
    parts = (parts & 0x00ff00ff) + (parts >> 8 & 0x00ff00ff);
    return (parts & 0xffff) + (parts >> 16);
}
INLINE vec_words b_min(vec_words a, vec_words b) {
    return b ^ ((a ^ b) & (vec_words)(a < b));
}

#include "kernels/body/bits.h"

const np_bit_kernels np_bits_portable = {scan_bits, differ, 1};
