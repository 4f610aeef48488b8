/* The first set that is at fault, so that the error does not depend on the threads. */
#ifndef NP_PLAN_SETS_FAULT_H
#define NP_PLAN_SETS_FAULT_H

#include "input/labels.h"

typedef struct np_set_fault {
    _Atomic size_t set; /* SIZE_MAX while there is none */
    atomic_bool lock;
    nearpair_status status;
    nearpair_error error; /* with the set's own rows */
} np_set_fault;

/* Keeps this fault unless an earlier set has one. Any thread may call it. Always returns false. */
bool np_blame_set(np_set_fault *fault, size_t set, nearpair_status status,
                  const nearpair_error *error);

/* For a set with a point that is not valid, or whose answer differs between two passes. */
bool np_blame_points(np_set_fault *fault, size_t set);

/* Fails the call if a set was at fault. A point that is not valid in any space comes first. */
bool np_report_fault(np_problem *problem, const np_labelled_sets *sets, const np_set_fault *fault);

#endif
