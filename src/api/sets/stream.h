/* The pairs within a radius, a chunk at a time, for many sets. */
#ifndef NP_SETS_STREAM_H
#define NP_SETS_STREAM_H

#include "input/problem.h"

/* As np_open_stream and np_next_chunk. */
void *np_open_stream_of_sets(np_problem *problem, double radius);
bool np_next_chunk_of_sets(void *stream, nearpair_pairs *chunk);

#endif
