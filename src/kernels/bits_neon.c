/* The kernels for packed bits, in NEON. */
#include "kernels/bits.h"

#if defined(__aarch64__)
#include "kernels/ops/neon.h"

#include "kernels/ops/codes.h"

#define WORDS_PER_TOTAL 31

INLINE vec_words b_count(vec_words words) {
    return (vec_words)vcntq_u8((uint8x16_t)words);
}
INLINE vec_words b_total(vec_words parts) {
    return vpaddlq_u16(vpaddlq_u8((uint8x16_t)parts));
}
INLINE vec_words b_min(vec_words a, vec_words b) {
    return vminq_u32(a, b);
}

#include "kernels/body/bits.h"

const np_bit_kernels np_bits_neon = {scan_bits, differ, 0.3};
#endif
