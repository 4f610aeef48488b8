/* The clock, memory pages and registers on Windows. */
#include "base/system.h"

#include <windows.h>

double np_seconds(void) {
    LARGE_INTEGER ticks, per_second;
    QueryPerformanceCounter(&ticks);
    QueryPerformanceFrequency(&per_second);
    return (double)ticks.QuadPart / (double)per_second.QuadPart;
}

/* Large pages need a privilege that ordinary users lack. */
void np_prefer_huge_pages(void *memory, size_t bytes) {
    (void)memory, (void)bytes;
}

void np_offer_pages(void *memory, size_t bytes) {
    size_t skipped = -(uintptr_t)memory & (NP_SMALL_PAGE - 1);
    if (bytes >= NP_HUGE_PAGE)
        VirtualAlloc((char *)memory + skipped, (bytes - skipped) & ~(size_t)(NP_SMALL_PAGE - 1),
                     MEM_RESET, PAGE_READWRITE);
}

bool np_preserves_avx512(void) {
    return true;
}

bool np_has_dot_products(void) {
    return false;
}
