/* The allocator that keeps large blocks from one call to the next. */
#ifndef NP_BASE_RECYCLER_H
#define NP_BASE_RECYCLER_H

#include "base/common.h"

/* Whether an allocator's memory is malloc's, on which the system may be given advice. */
static inline bool np_is_own_allocator(nearpair_allocator allocator) {
    return !allocator.allocate || allocator.allocate == nearpair_recycler()->allocate;
}

#endif
