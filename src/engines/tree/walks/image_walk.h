/* The image walk: gathers, a batch at a time, every image of a tree's atoms that may be within a
 * radius of one leaf. It allocates nothing, however many images there are. */
#ifndef NP_TREE_WALKS_IMAGE_WALK_H
#define NP_TREE_WALKS_IMAGE_WALK_H

#include "engines/tree/tree.h"
#include "input/crystals.h"
#include "kernels/images.h"

typedef struct np_image_walk np_image_walk;

struct np_image_walk {
    /* The caller sets these. */
    np_call *call;
    const np_image_kernels *kernels;
    const np_crystals *crystals;
    double radius;
    void (*serve)(np_image_walk *); /* takes each batch */
    size_t work;                    /* for np_pace */
    const np_lattice *lattice;
    const np_tree *tree; /* of images.atoms, which the caller sets too, with images.coding */

    /* The batch. */
    const np_node *leaf;
    np_frame frame;
    size_t own_first; /* where the leaf's own atoms are, unshifted; SIZE_MAX if not in this batch */
    uint32_t first_code; /* of the offset that is under way */
    np_images images;
};

void np_walk_images(np_image_walk *walk, const np_node *leaf);

#endif
