/* The methods for a problem with labels, or with few points. */
#ifndef NP_SETS_METHODS_H
#define NP_SETS_METHODS_H

#include "api/algorithms.h"

/* Each solves every set by the chosen algorithm. Unlike an algorithm's own, they need no pair. */
extern const np_methods np_methods_by_set;

#endif
