/* The kernels that list periodic images. src/engines/tree/methods/contacts.c has the method. */
#ifndef NP_KERNELS_IMAGES_H
#define NP_KERNELS_IMAGES_H

#include "kernels/leaves.h"
#include "space/images.h"

enum { NP_IMAGE_WORDS = 16, NP_MAX_IMAGES = 64 * NP_IMAGE_WORDS, NP_MAX_OFFSETS = 128 };

/* Coordinates round one leaf, in which floats are accurate enough to filter: a value's is
 * ((value - origin) + offset) * scale. The leaf's box runs from 0 to `extent`. */
typedef struct np_frame {
    double origin[3], scale, extent[3];
    /* Squared Euclidean lengths: up to the first is surely within the radius, and from the second
     * on surely not. A length that is NaN is neither. */
    float inside, outside;
} np_frame;

/* A batch of images of atoms. */
typedef struct np_images {
    const np_atom *atoms;
    np_image_coding coding;
    size_t count, offset_count;
    _Alignas(NP_CACHE_LINE) float columns[3][NP_MAX_IMAGES]; /* in a frame */
    uint32_t codes[NP_MAX_IMAGES];
    uint32_t tags[NP_MAX_IMAGES]; /* the index, plus 1 if the leading shift is positive */
    uint8_t offset_numbers[NP_MAX_IMAGES];
    np_image offsets[NP_MAX_OFFSETS];
} np_images;

static inline const np_atom *np_atom_in(const np_images *images, size_t at) {
    return &images->atoms[np_index_in_code(images->codes[at], images->coding.index_bits)];
}
static inline const np_image *np_offset_in(const np_images *images, size_t at) {
    return &images->offsets[images->offset_numbers[at]];
}

/* An atom, and which of a batch's images are its contacts. */
typedef struct np_atom_contacts {
    const np_atom *atom;
    size_t count;
    uint64_t images[NP_IMAGE_WORDS];
} np_atom_contacts;

/* What the codes of one crystal stand for. */
typedef struct np_code_book {
    const np_atom *atoms;
    const np_image *images;
    unsigned index_bits;
} np_code_book;

typedef struct np_image_kernels {
    /* Moves the atoms of a leaf by the batch's last offset, and adds those that may be within the
     * radius of the frame's box. `first_code` is that offset's. There must be room for a full leaf.
     */
    void (*add)(const np_frame *, const double *columns, const uint32_t *indices, size_t count,
                uint32_t first_code, np_images *);

    /* Of the images whose tag is at least `least_tag`, finds those that may be within the radius of
     * the atom, and sets a bit in `unsure` for each that may also not be. Returns whether it set
     * any. */
    bool (*filter)(const np_frame *, const np_images *, uint32_t least_tag, np_atom_contacts *,
                   uint64_t unsure[NP_IMAGE_WORDS]);

    /* Copies out the codes of an atom's contacts. It may write a vector more. */
    void (*list)(const np_images *, const np_atom_contacts *, uint32_t *codes);

    /* np_write_contact for each of one or more codes, from `place` on, in Euclidean 3-D. */
    void (*write)(const np_code_book *, const np_atom *from, const uint32_t *codes, size_t count,
                  const nearpair_contacts *, size_t place);
} np_image_kernels;

#endif
