/* The fast paths, each of which a test or a benchmark can switch off or force.
 *
 * In a build that defines NP_SWITCHES, every call reads the environment variable NEARPAIR_PATHS.
 * "+dense -sieve" forces one path wherever it can serve, and switches off another. "#7" does both
 * at random, with that seed. No installed build has this. */
#ifndef NP_BASE_PATHS_H
#define NP_BASE_PATHS_H

#include "base/call.h"

typedef enum np_path {
    NP_PATH_TINY,
    NP_PATH_TINY_KERNELS,
    NP_PATH_DENSE,
    NP_PATH_PROJECTION,
    NP_PATH_ORDER,
    NP_PATH_DIRECT,
    NP_PATH_STREAMED_ROWS,
    NP_PATH_PACKING,
    NP_PATH_GRID,
    NP_PATH_SIEVE,
    NP_PATH_SCAN,
    NP_PATH_SCAN_FLOATS,
    NP_PATH_GUESS,
    NP_PATH_POINTS,
    NP_PATH_APART,
    NP_PATH_FLOATS,
    NP_PATH_BALL,
    NP_PATH_BYTES,
    NP_PATH_WEIGH,
    NP_PATH_HALO,
    NP_PATH_SHORTLISTS,
    NP_PATH_LONG_SHORTLISTS,
    NP_PATH_SHELL_TABLE,
    NP_PATH_FEW_PAIRS,
    NP_PATH_LOW_RANKS,
    NP_PATH_COPIES,
    NP_PATH_TABLES,
    NP_PATH_FIRST_WORDS,
    NP_PATH_FLOOR,
    NP_PATH_NARROW,
    NP_PATH_BINARY,
    NP_PATH_FAR_GROUPS,
    NP_PATH_SAMPLED_LIMITS,
    NP_PATH_SUBTRACTION,
    NP_PATH_BATCHES,
    NP_PATH_WHOLE_TIERS,
    NP_PATH_FLOAT_TILES,
    NP_PATH_LAZY,
    NP_PATH_TURNS,
    NP_PATH_SKETCH,
    NP_PATH_COUNT
} np_path;

#ifdef NP_SWITCHES
bool np_read_switches(np_call *call);

/* Whether to take a path that can serve, given whether it is expected to pay. */
static inline bool np_takes(const np_call *call, np_path path, bool pays) {
    return call->paths_forced >> path & 1 || (pays && !(call->paths_off >> path & 1));
}
#else
#define np_read_switches(call) true
#define np_takes(call, path, pays) ((void)(call), (pays))
#endif

#endif
