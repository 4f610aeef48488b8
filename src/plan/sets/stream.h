/* The pairs within a radius, a chunk at a time, for many sets. */
#ifndef NP_PLAN_SETS_STREAM_H
#define NP_PLAN_SETS_STREAM_H

#include "input/query.h"

np_method np_stream_by_set;

#endif
