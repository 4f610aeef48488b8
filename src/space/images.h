/* Any image of a point in a lattice, and not only the nearest. Points here are wrapped, and have
 * three coordinates, of which those past the dimension are zero. */
#ifndef NP_IMAGES_H
#define NP_IMAGES_H

#include "space/bounds.h"

/* The images from first[k] to last[k] whole steps along each row k of the reduced basis. */
typedef struct np_step_range {
    double first[3], last[3];
} np_step_range;

/* No range goes further. So many images of one point fit in no memory. */
#define NP_MOST_STEPS 0x1p40

/* Covers the images of any point of box `to` that are within the radius of one of box `from`. A box
 * is three low values and then three high ones. False if the range is empty. */
bool np_find_steps(const np_lattice *lattice, const double *from, const double *to, double radius,
                   np_step_range *range);

/* One lattice vector. */
typedef struct np_image {
    double offset[3];
    int64_t shift[3]; /* in the caller's rows */
} np_image;

static inline np_image np_image_at(const np_lattice *lattice, const double steps[3]) {
    np_image image;
    double shift[3];
    np_combine_rows(lattice->basis, steps, image.offset);
    np_combine_rows(lattice->steps, steps, shift);
    for (int row = 0; row < 3; row++)
        image.shift[row] = (int64_t)shift[row];
    return image;
}

/* The first nonzero entry of a shift, or 0. */
static inline int64_t np_leading_shift(const int64_t shift[3]) {
    return shift[0] ? shift[0] : shift[1] ? shift[1] : shift[2];
}

/* From `a` to an image of `b`. For the nearest image, this rounds as np_box_distance or
 * np_cell_distance does. The way back is its exact opposite, and the way to a point's `own` image
 * is the offset itself. */
NP_INLINE void np_image_vector(bool upright, bool own, const double a[3], const double b[3],
                               const double offset[3], double vector[3]) {
    for (int axis = 0; axis < 3; axis++) {
        double ahead = np_positive_part(offset[axis]);
        vector[axis] = upright && !own ? (b[axis] + ahead) - (a[axis] + (ahead - offset[axis]))
                                       : (b[axis] - a[axis]) + offset[axis];
    }
}

NP_INLINE double np_vector_component(const void *vector, size_t axis) {
    return fabs(((const double *)vector)[axis]);
}

NP_INLINE double np_vector_length(np_norm norm, double p, const double vector[3]) {
    return np_length(norm, p, 3, np_vector_component, vector);
}

#endif
