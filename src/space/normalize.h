/* Puts points into normal form. It is inline so that the kernels can compile it again, with the
 * same results, for each instruction set. */
#ifndef NP_SPACE_NORMALIZE_H
#define NP_SPACE_NORMALIZE_H

#include "space/box.h"
#include "space/cell.h"
#include "space/cosine.h"

/* Takes off at most one length, which is exact. Returns false if that was not enough. */
NP_INLINE bool np_wrap_once(double *restrict values, const double *restrict lengths, size_t count) {
    uint64_t outside = 0;
    for (size_t at = 0; at < count; at++) {
        double value = values[at], length = lengths[at], half = length / 2;
        double shift = value >= half ? length : 0;
        shift = value < -half ? -length : shift;
        shift = fabs(value) > length ? 0 : shift;
        values[at] = value - shift;
        outside |= np_bits(length - fabs(value));
    }
    return !(outside >> 63);
}

NP_INLINE void np_box_wrap(const np_space *space, double *rows, size_t count) {
    size_t left = count * space->dimension, repeated = np_repeated_lengths(space);
    for (size_t size; left > 0; left -= size, rows += size) {
        size = np_min_size(left, repeated);
        if (np_wrap_once(rows, space->lengths, size))
            continue;
        for (size_t at = 0; at < size; at++)
            if (fabs(rows[at]) > space->lengths[at])
                rows[at] = fmod(rows[at], space->lengths[at]);
        np_wrap_once(rows, space->lengths, size);
    }
}

/* Subtracts each point's rounded fractional coordinates. Returns false if some were so large that
 * this rounded coarsely, and must be done again. */
NP_INLINE bool np_wrap_points(const np_lattice *restrict lattice, size_t dimension,
                              double *restrict rows, size_t count) {
    uint64_t far = 0;
    for (size_t point = 0; point < count; point++, rows += dimension) {
        double steps[3];
        for (size_t row = 0; row < dimension; row++) {
            double fraction = rows[0] * lattice->dual[row][0];
            for (size_t axis = 1; axis < dimension; axis++)
                fraction += rows[axis] * lattice->dual[row][axis];
            fraction = fabs(fraction) <= 0.5 + 1e-7 ? 0 : fraction; /* so that twice is as once */
            steps[row] = np_round_small(fraction);
            far |= np_bits(1e6 - fabs(fraction));
        }
        for (size_t axis = 0; axis < dimension; axis++) {
            double shift = steps[0] * lattice->basis[0][axis];
            for (size_t row = 1; row < dimension; row++)
                shift += steps[row] * lattice->basis[row][axis];
            rows[axis] -= shift;
        }
    }
    return !(far >> 63);
}

/* Makes a point invalid if it is so far along a tilted open direction that it cannot be wrapped. */
NP_INLINE void np_reject_unwrapped(const np_lattice *lattice, double *rows, size_t count) {
    for (size_t axis = 0, dimension = lattice->dimension; axis < dimension; axis++) {
        double most = NP_LARGEST_FRACTION_TERMS /
                      (fabs(lattice->dual[0][axis]) + fabs(lattice->dual[1][axis]) +
                       fabs(lattice->dual[2][axis]));
        for (size_t point = 0; point < count; point++)
            if (fabs(rows[point * dimension + axis]) > most)
                rows[point * dimension + axis] = NAN;
    }
}

NP_INLINE void np_cell_wrap(const np_lattice *lattice, double *rows, size_t count) {
    for (int pass = 0; pass < 64; pass++)
        if (lattice->dimension == 2 ? np_wrap_points(lattice, 2, rows, count)
                                    : np_wrap_points(lattice, 3, rows, count))
            break;
    if (np_has_open_row(lattice))
        np_reject_unwrapped(lattice, rows, count);
}

NP_INLINE void np_normalize_inline(const np_space *space, double *rows, size_t count) {
    if (space->geometry->walls == NP_UPRIGHT_WALLS)
        np_box_wrap(space, rows, count);
    else if (space->geometry->walls == NP_SKEWED_WALLS)
        np_cell_wrap(&space->cell->lattice, rows, count);
    else if (space->geometry->normalize)
        space->geometry->normalize(space, rows, count);
    else if (space->geometry->is_cosine)
        np_cosine_normalize(space, rows, count);
}

#endif
