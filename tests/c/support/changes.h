/* A set that changes, against a plain list of its points. */
#ifndef TESTS_CHANGES_H
#define TESTS_CHANGES_H

#include "support/dice.h"

/* Adds, removes and asks at random, with points from a scene of up to `most_points`. Some steps
 * meet a refused allocation or are cancelled, and must then change nothing. */
void check_random_changes(dice *rng, size_t most_points, size_t steps);

#endif
