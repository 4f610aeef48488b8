/* Chooses the instruction set at run time. */
#include "kernels/kernels.h"

#include <limits.h>
#include <stdlib.h>
#include <strings.h>

#include "base/system.h"
#include "kernels/bits.h"
#include "kernels/narrow.h"

extern const np_kernels np_kernels_portable, np_kernels_avx2, np_kernels_avx512, np_kernels_neon;

/* Each cap allows the instruction sets with vectors up to its width. */
static const struct {
    const char *name;
    int bits;
} caps[] = {{"portable", 0}, {"neon", 128}, {"avx2", 256}, {"avx512", 512}};

/* The compiler's test asks the OS too, which must save the wide registers. */
static const np_kernels *best_up_to(int bits) {
#if defined(__x86_64__)
    __builtin_cpu_init();
    bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
                __builtin_cpu_supports("bmi") && __builtin_cpu_supports("bmi2");
    if (bits >= 512 && avx2 && __builtin_cpu_supports("avx512f") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") &&
        __builtin_cpu_supports("avx512bw") && np_preserves_avx512())
        return &np_kernels_avx512;
    if (bits >= 256 && avx2)
        return &np_kernels_avx2;
#elif defined(__aarch64__)
    if (bits >= 128)
        return &np_kernels_neon;
#else
    (void)bits;
#endif
    return &np_kernels_portable;
}

static const np_kernels *best_allowed(const char *cap) {
    if (!cap || !*cap)
        return best_up_to(INT_MAX);
    for (size_t entry = 0; entry < sizeof caps / sizeof *caps; entry++)
        if (strcasecmp(cap, caps[entry].name) == 0)
            return best_up_to(caps[entry].bits);
    return NULL;
}

static const np_kernels *_Atomic last_chosen;

static const np_kernels *choose(const char *cap) {
    const np_kernels *kernels = best_allowed(cap);
    if (kernels != last_chosen) /* so that threads only share the line */
        last_chosen = kernels;
    return kernels;
}

const np_kernels *np_choose_kernels(np_call *call) {
    const char *cap = getenv("NEARPAIR_SIMD");
    const np_kernels *kernels = choose(cap);
    if (!kernels)
        np_fail(call, NEARPAIR_INVALID_ARGUMENT,
                "NEARPAIR_SIMD is '%.40s'; it must be portable, avx2, avx512 or neon", cap);
    return kernels;
}

const np_kernels *np_recall_kernels(np_call *call) {
    const np_kernels *kernels = last_chosen;
    return kernels ? kernels : np_choose_kernels(call);
}

const np_bit_kernels *np_bit_kernels_for(const np_kernels *kernels) {
    if (kernels == &np_kernels_portable)
        return &np_bits_portable;
#if defined(__x86_64__)
    return kernels == &np_kernels_avx512 && __builtin_cpu_supports("avx512vpopcntdq")
               ? &np_bits_avx512
               : &np_bits_avx2;
#elif defined(__aarch64__)
    return &np_bits_neon;
#else
    return NULL;
#endif
}

const np_narrow_kernels *np_narrow_kernels_for(const np_kernels *kernels) {
#if defined(__x86_64__)
    return kernels == &np_kernels_avx512 && __builtin_cpu_supports("avx512vnni") ? &np_narrow_avx512
                                                                                 : NULL;
#elif defined(__aarch64__)
    return kernels == &np_kernels_neon && np_has_dot_products() ? &np_narrow_neon : NULL;
#else
    (void)kernels;
    return NULL;
#endif
}

const char *nearpair_simd(void) {
    const np_kernels *kernels = choose(getenv("NEARPAIR_SIMD"));
    return (kernels ? kernels : &np_kernels_portable)->name;
}
