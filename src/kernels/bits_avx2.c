/* The kernels for packed bits, in AVX2. */
#include "kernels/bits.h"

#if defined(__x86_64__)
#include "kernels/ops/avx2.h"

#include "kernels/ops/codes.h"

#define WORDS_PER_TOTAL 31

INLINE vec_words b_count(vec_words words) {
    const __m256i ones =
        _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
    return (vec_words)_mm256_shuffle_epi8(ones, (__m256i)(words & 0x0f0f0f0f)) +
           (vec_words)_mm256_shuffle_epi8(ones, (__m256i)(words >> 4 & 0x0f0f0f0f));
}
INLINE vec_words b_total(vec_words parts) {
    return (vec_words)_mm256_madd_epi16(_mm256_maddubs_epi16((__m256i)parts, _mm256_set1_epi8(1)),
                                        _mm256_set1_epi16(1));
}
INLINE vec_words b_min(vec_words a, vec_words b) {
    return (vec_words)_mm256_min_epu32((__m256i)a, (__m256i)b);
}

#include "kernels/body/bits.h"

const np_bit_kernels np_bits_avx2 = {scan_bits, differ, 0.3};
#endif
