/* Asks one query in every way that must give the same bits. */
#ifndef TESTS_TRIAL_H
#define TESTS_TRIAL_H

#include "oracle.h"

/* One run with these options must match the oracle: in its distances alone, for a published
 * algorithm. */
void check_against_oracle(const oracle *judge, const query *asked, const nearpair_options *options);

/* `auto` must match the oracle in each instruction set, on 1, 2 and 7 threads, and with indexes. So
 * must `brute`, if the oracle lists every pair. */
void check_every_way(const oracle *judge, const query *asked);

/* With no oracle: `auto` must match `reference` in each instruction set and on those threads. */
void check_matches(const scene *input, const query *asked, nearpair_algorithm reference);

#endif
