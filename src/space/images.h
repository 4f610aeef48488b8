/* Any image of a point in a lattice, and not only the nearest. Points here are wrapped, and have
 * three coordinates, of which those past the dimension are zero. */
#ifndef NP_SPACE_IMAGES_H
#define NP_SPACE_IMAGES_H

#include "space/bounds.h"
#include "space/lattice.h"

/* A point of a crystal. Here and in np_image, a fourth entry of 0 lets a row move as one vector. */
typedef struct np_atom {
    double point[4];
    int64_t moved[3]; /* the caller's point less this one, in the rows of the caller's cell */
    int64_t row;
} np_atom;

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

static inline double np_steps_along(const np_step_range *range, int row) {
    return range->last[row] - range->first[row] + 1;
}

/* Moves on to the next steps in a range. False after the last. */
static inline bool np_next_steps(const np_step_range *range, double steps[3]) {
    for (int row = 2; row >= 0; row--) {
        if (++steps[row] <= range->last[row])
            return true;
        steps[row] = range->first[row];
    }
    return false;
}

/* Names each image of each atom in 32 bits: the atom's index, and above it the number of the
 * image's steps, in the order of np_next_steps. */
typedef struct np_image_coding {
    np_step_range range;
    size_t image_count; /* 0 if there are too many, and then a code is only an index */
    unsigned index_bits;
} np_image_coding;

enum { NP_MOST_CODED_IMAGES = 1 << 12 };

np_image_coding np_choose_coding(const np_step_range *range, size_t atom_count);

/* The code of the first atom's image. */
static inline uint32_t np_code_of_steps(const np_image_coding *coding, const double steps[3]) {
    if (coding->image_count == 0)
        return 0;
    const np_step_range *range = &coding->range;
    double number = 0;
    for (int row = 0; row < 3; row++)
        number = number * np_steps_along(range, row) + (steps[row] - range->first[row]);
    return (uint32_t)((uint64_t)number << coding->index_bits);
}

static inline size_t np_index_in_code(uint32_t code, unsigned index_bits) {
    return code & (((uint64_t)1 << index_bits) - 1);
}
static inline size_t np_image_in_code(uint32_t code, unsigned index_bits) {
    return (uint64_t)code >> index_bits;
}

/* One lattice vector. The way from `a` to that image of `b` is ((b + ahead) - (a + back)) + after,
 * which for the nearest image rounds as a box's or a cell's distance does, and for the way
 * back is the exact opposite. The way to a point's own image is the offset itself. */
typedef struct np_image {
    double offset[4], ahead[4], back[4], after[4];
    int64_t shift[4]; /* in the caller's rows */
} np_image;

static inline np_image np_image_at(const np_lattice *lattice, const double steps[3]) {
    np_image image;
    image.offset[3] = image.ahead[3] = image.back[3] = image.after[3] = 0;
    image.shift[3] = 0;
    double shift[3];
    np_combine_rows(lattice->basis, steps, image.offset);
    np_combine_rows(lattice->steps, steps, shift);
    for (int axis = 0; axis < 3; axis++) {
        double through_wall = lattice->upright ? image.offset[axis] : 0;
        image.ahead[axis] = np_positive_part(through_wall);
        image.back[axis] = np_positive_part(-through_wall);
        image.after[axis] = lattice->upright ? 0 : image.offset[axis];
        image.shift[axis] = (int64_t)shift[axis];
    }
    return image;
}

/* The first nonzero entry of a shift, or 0. */
static inline int64_t np_leading_shift(const int64_t shift[3]) {
    return shift[0] ? shift[0] : shift[1] ? shift[1] : shift[2];
}

NP_INLINE void np_image_vector(const np_image *image, const np_atom *a, const np_atom *b,
                               double vector[3]) {
    for (int axis = 0; axis < 3; axis++) {
        double to = b->point[axis] + image->ahead[axis], from = a->point[axis] + image->back[axis];
        vector[axis] = a == b ? image->offset[axis] : (to - from) + image->after[axis];
    }
}

NP_INLINE double np_vector_component(const void *vector, size_t axis) {
    return fabs(((const double *)vector)[axis]);
}

NP_INLINE double np_vector_length(np_norm norm, double p, const double vector[3]) {
    return np_length(norm, p, 3, np_vector_component, vector);
}

/* Writes the contact from `a` to an image of `b`. */
static inline void np_write_contact(const nearpair_contacts *out, size_t place,
                                    const np_image *image, const np_atom *a, const np_atom *b,
                                    np_norm norm, double p) {
    NP_ASSERT(out->dimension <= 3);
    double vector[3];
    np_image_vector(image, a, b, vector);
    out->i[place] = a->row;
    out->j[place] = b->row;
    out->distance[place] = np_vector_length(norm, p, vector);
    for (size_t axis = 0, at = place * out->dimension; axis < out->dimension; axis++, at++) {
        out->shift[at] = image->shift[axis] + a->moved[axis] - b->moved[axis];
        out->vector[at] = vector[axis];
    }
}

#endif
