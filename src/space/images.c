/* Bounds the steps to the images within a radius, and numbers them. */
#include "space/images.h"

bool np_find_steps(const np_lattice *lattice, const double *from, const double *to, double radius,
                   np_step_range *range) {
    for (int row = 0; row < 3; row++) {
        double height = lattice->heights[row], low = 0, high = 0;
        range->first[row] = range->last[row] = 0;
        if (isinf(height))
            continue;
        for (int axis = 0; axis < 3; axis++) {
            double normal = lattice->normals[row][axis];
            if (normal == 0) /* an open axis may span more than a double holds */
                continue;
            double least = (to[axis] - from[3 + axis]) * normal;
            double most = (to[3 + axis] - from[axis]) * normal;
            low += np_min(least, most) / height;
            high += np_max(least, most) / height;
        }
        /* The fractions of wrapped points differ by at most 1. The last term is for subnormals. */
        double spare = radius / height * (1 + 1e-9) + 4 * lattice->slack[row] + 0x1p-1070 / height;
        range->first[row] = ceil(np_max(-spare - np_min(high, 1), -NP_MOST_STEPS));
        range->last[row] = floor(np_min(spare - np_max(low, -1), NP_MOST_STEPS));
        if (range->first[row] > range->last[row])
            return false;
    }
    return true;
}

np_image_coding np_choose_coding(const np_step_range *range, size_t atom_count) {
    double count = np_steps_along(range, 0) * np_steps_along(range, 1) * np_steps_along(range, 2);
    unsigned bits = 0;
    while ((uint64_t)1 << bits < atom_count)
        bits++;
    bool fits = count <= NP_MOST_CODED_IMAGES && (uint64_t)count << bits <= (uint64_t)1 << 32;
    return (np_image_coding){*range, fits ? (size_t)count : 0, bits};
}
