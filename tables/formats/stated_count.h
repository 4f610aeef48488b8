/* The number of points that a header states, which is never trusted with an allocation. */
#ifndef TABLES_STATED_COUNT_H
#define TABLES_STATED_COUNT_H

#include "tables/bytes/stream.h"
#include "tables/points/point_set.h"

/* Whether the input may hold `count` records of `size` bytes, and `points` take them. */
bool check_stated_count(const stream *input, uint64_t count, uint64_t size,
                        const point_set *points);

/* Reports that the input ends after `found` of the `stated` points. */
void report_early_end(const stream *input, uint64_t stated, uint64_t found);

#endif
