/* The input of nearpair_periodic_pairs: one or many crystals, each a set with its lattice. Unlike
 * in other queries, each point remembers how far it was moved into the cell. */
#ifndef NP_INPUT_CRYSTALS_H
#define NP_INPUT_CRYSTALS_H

#include "input/labels.h"
#include "space/images.h"

typedef struct np_crystals {
    np_labelled_sets sets; /* without labels, there is one */
    const np_lattice *lattices;
    size_t lattice_count;    /* 1, or one for each set */
    const np_atom *atoms[2]; /* of each side, by their places in `sets` */
    size_t dimension;
    np_norm norm;
    double p;
} np_crystals;

/* Checks the cells and the points. Leaves the problem in open 3-D space, where the atoms lie. */
bool np_load_crystals(np_problem *problem, np_crystals *crystals);

static inline const np_lattice *np_lattice_of(const np_crystals *crystals, size_t set) {
    return &crystals->lattices[crystals->lattice_count > 1 ? set : 0];
}

static inline const np_atom *np_atoms_of(const np_crystals *crystals, size_t set, size_t side) {
    return crystals->atoms[side] + crystals->sets.starts[side][set];
}

static inline size_t np_atom_count(const np_crystals *crystals, size_t set, size_t side) {
    return np_size_of_side(&crystals->sets, set, side);
}

#endif
