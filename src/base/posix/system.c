/* The clock, memory pages and registers on POSIX. */
#include "base/system.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <sys/utsname.h>
#include <time.h>

#ifdef __linux__
#include <sys/auxv.h>
#endif

double np_seconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + (double)now.tv_nsec * 1e-9;
}

void np_prefer_huge_pages(void *memory, size_t bytes) {
#ifdef MADV_HUGEPAGE
    madvise(memory, bytes, MADV_HUGEPAGE);
#else
    (void)memory, (void)bytes;
#endif
}

void np_offer_pages(void *memory, size_t bytes) {
#ifdef MADV_FREE
    /* Whole huge pages only, since the advice would split any other. */
    size_t skipped = -(uintptr_t)memory & (NP_HUGE_PAGE - 1);
    if (bytes >= skipped + NP_HUGE_PAGE)
        madvise((char *)memory + skipped, (bytes - skipped) & ~(NP_HUGE_PAGE - 1), MADV_FREE);
#else
    (void)memory, (void)bytes;
#endif
}

/* Before macOS 12.2, whose kernel is 21.3, a signal can wipe the mask registers. */
bool np_preserves_avx512(void) {
#ifdef __APPLE__
    static atomic_long kernel;
    struct utsname names;
    if (!kernel && uname(&names) == 0) {
        char *rest;
        long major = strtol(names.release, &rest, 10);
        kernel = 100 * major + (*rest ? strtol(rest + 1, NULL, 10) : 0);
    }
    return kernel >= 2103;
#else
    return true;
#endif
}

bool np_has_dot_products(void) {
#if defined(__ARM_FEATURE_DOTPROD)
    return true;
#elif defined(__aarch64__) && defined(__linux__)
    return getauxval(AT_HWCAP) & HWCAP_ASIMDDP;
#else
    return false;
#endif
}
