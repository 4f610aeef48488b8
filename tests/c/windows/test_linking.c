/* A program links the DLL or the archive, whatever its own names, and exports nothing by it. */
#include <nearpair.h>
#include <stdio.h>
#include <stdlib.h>
#include <windows.h>

/* The library has a function of this name too. */
double np_seconds(void) {
    abort();
}

int main(void) {
    const double line[] = {0, 5, 1};
    nearpair_points points = {line, 3, 1, 0, 0, NEARPAIR_DOUBLE};
    nearpair_stats stats = {.size = sizeof stats};
    nearpair_options options = NEARPAIR_OPTIONS_INIT;
    options.stats = &stats;
    nearpair_pair pair = {0};
    int is_found = nearpair_closest_pair(&points, NULL, &options, &pair, NULL) == NEARPAIR_OK &&
                   pair.i == 0 && pair.j == 2 && pair.distance == 1;
    HMODULE library = GetModuleHandleW(L"libnearpair.dll");
    int leaks = GetProcAddress(GetModuleHandleW(NULL), "nearpair_version") ||
                (library && GetProcAddress(library, "np_seconds"));
    printf("found the pair: %d; exports too much: %d\n", is_found, leaks);
    return !is_found || leaks;
}
