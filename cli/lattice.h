/* The geometry of a periodic lattice. */
#ifndef CLI_LATTICE_H
#define CLI_LATTICE_H

#include "read/point_set.h"

/* The vectors as the library takes them, with zeros for an open one. */
void append_vectors(const lattice *cell, buffer *numbers);

bool is_same_lattice(const lattice *a, const lattice *b);

/* Whether each periodic vector lies along an axis of its own. If so, `lengths`, which start as
 * zeros, describe the box. */
bool find_upright_lengths(const lattice *cell, double lengths[3]);

/* Subtracts from `shift` the whole number of each periodic vector that is nearest to `apart`. */
void subtract_whole_cells(const lattice *cell, const double apart[3], double shift[3]);

#endif
