/* The kernels that filter periodic images. src/queries/contacts.c has the method. */
#ifndef NP_KERNELS_IMAGES_H
#define NP_KERNELS_IMAGES_H

#include "kernels/lanes.h"

enum { NP_IMAGE_WORDS = 16, NP_MAX_IMAGES = 64 * NP_IMAGE_WORDS };

/* Coordinates round one leaf, in which floats are accurate enough to filter: a value's is
 * ((value - origin) + offset) * scale. The leaf's box runs from 0 to `extent`. */
typedef struct np_frame {
    double origin[3], scale;
    float extent[3];
    /* Squared Euclidean lengths: up to the first is surely within the radius, and from the second
     * on surely not. A length that is NaN is neither. */
    float inside, outside;
} np_frame;

/* Images of points, in a frame. */
typedef struct np_images {
    size_t count;
    _Alignas(NP_CACHE_LINE) float columns[3][NP_MAX_IMAGES];
    uint32_t tags[NP_MAX_IMAGES];
} np_images;

typedef struct np_image_kernels {
    /* Moves the points of a 3-D leaf by an offset and puts them in the frame. Returns those that
     * may be within the radius of the frame's box. */
    uint64_t (*place)(const np_frame *, const double *columns, size_t count, const double *offset,
                      float placed[3][NP_LEAF_SIZE]);

    /* Of the images whose tag is at least `least_tag`, sets a bit in `near` for each that may be
     * within the radius of a point, and in `unsure` too unless it surely is. Returns how many are
     * near. */
    size_t (*filter)(const np_frame *, const np_images *, const float point[3], uint32_t least_tag,
                     uint64_t near[NP_IMAGE_WORDS], uint64_t unsure[NP_IMAGE_WORDS]);
} np_image_kernels;

#endif
