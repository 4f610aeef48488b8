/* Random crystals, whose contacts are checked against a brute force over shifts. */
#ifndef TESTS_CRYSTAL_H
#define TESTS_CRYSTAL_H

#include <nearpair.h>

#include "dice.h"

enum { MOST_ATOMS = 260, MOST_CELLS = 4 };

/* The cells are `plain` ones, in which the oracle counts its shifts, times a matrix of integers. */
typedef struct {
    size_t dimension, set_count;
    bool two_sets, full, exact; /* exact: no sum rounds, so ties have one right answer */
    double p, scale, radius;
    double plain[MOST_CELLS][3][3], cells[MOST_CELLS * 9], lengths[3];
    double coordinates[2][MOST_ATOMS * 3];
    int64_t labels[2][MOST_ATOMS];
    nearpair_points points[2];
    nearpair_options options;
} crystal;

void roll_atoms(dice *rng, crystal *of, size_t side, size_t count, double size);

nearpair_status list_contacts(const crystal *of, const nearpair_options *options,
                              nearpair_contacts *found);

/* The same, where it must succeed. */
nearpair_contacts contacts_of(const crystal *of, nearpair_algorithm algorithm, size_t threads);

void check_random_crystal(dice *rng);

#endif
