/* The kernels for packed bits, in AVX-512 with its count of ones. */
#include "kernels/bits.h"

#if defined(__x86_64__)
#define MORE_FEATURES ",avx512vpopcntdq"
#include "kernels/ops/avx512.h"

#include "kernels/ops/codes.h"

#define WORDS_PER_TOTAL NEARPAIR_MAX_DIMENSION

INLINE vec_words b_count(vec_words words) {
    return (vec_words)_mm512_popcnt_epi32((__m512i)words);
}
INLINE vec_words b_total(vec_words parts) {
    return parts;
}
INLINE vec_words b_min(vec_words a, vec_words b) {
    return (vec_words)_mm512_min_epu32((__m512i)a, (__m512i)b);
}

#include "kernels/body/bits.h"

const np_bit_kernels np_bits_avx512 = {scan_bits, differ, 0.11};
#endif
