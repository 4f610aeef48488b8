/* Halves the range of images until it holds few, and then descends the tree with each. */
#include "engines/tree/walks/image_walk.h"

#include "base/polling.h"

enum { FEW_IMAGES = 5 * 5 * 5 };

/* What is known of the offsets of a range of images. */
typedef struct {
    double low[3], high[3];
    double errors[3]; /* more than an offset and a vector with it can round by */
} offset_bounds;

static offset_bounds bound_offsets(const np_lattice *lattice, const np_step_range *range) {
    offset_bounds bounds = {0};
    for (int axis = 0; axis < 3; axis++)
        for (int row = 0; row < 3; row++) {
            double first = range->first[row] * lattice->basis[row][axis];
            double last = range->last[row] * lattice->basis[row][axis];
            bounds.low[axis] += np_min(first, last);
            bounds.high[axis] += np_max(first, last);
            bounds.errors[axis] += np_max(fabs(first), fabs(last)) * 0x1p-49;
        }
    return bounds;
}

/* A gap that overflows into NaN counts as 0. */
NP_INLINE bool is_near(const np_image_walk *walk, const np_node *node,
                       const offset_bounds *offsets) {
    const double *a = walk->leaf->box, *b = node->box;
    double gaps[3], reach = walk->radius * (1 + 1e-9) + 4 * DBL_TRUE_MIN;
    for (int axis = 0; axis < 3; axis++) {
        double gap = np_max((b[axis] - a[3 + axis]) + offsets->low[axis],
                            (a[axis] - b[3 + axis]) - offsets->high[axis]);
        gaps[axis] = np_positive_part(gap - offsets->errors[axis]);
    }
    if (walk->crystals->norm == NP_L2 && np_sum_is_safe(reach * reach))
        return !(np_dot(gaps, gaps) > reach * reach);
    return !(np_vector_length(walk->crystals->norm, walk->crystals->p, gaps) > reach);
}

/* The frame's unit is wider than the leaf and the ball together, so floats there round by 2^-24 a
 * few times. It is also so wide that the offsets' errors add no more than 2^-21. */
static void choose_frame(np_image_walk *walk, const double offset_errors[3]) {
    const np_crystals *crystals = walk->crystals;
    const double *box = walk->leaf->box, error = 0x1p-19;
    /* A ball in another norm lies between two Euclidean ones. */
    double ratio =
        crystals->norm == NP_L2 ? 1 : pow((double)crystals->dimension, 0.5 - 1 / crystals->p);
    double inner = walk->radius * np_min(ratio, 1), outer = walk->radius * np_max(ratio, 1);
    double width = outer + DBL_MIN;
    for (int axis = 0; axis < 3; axis++)
        width += (box[3 + axis] - box[axis]) + offset_errors[axis] * 0x1p21;
    np_frame *frame = &walk->frame;
    frame->scale = width < 0x1p1000 ? 1 / width : NAN; /* which leaves every image unsure */
    for (int axis = 0; axis < 3; axis++) {
        frame->origin[axis] = box[axis];
        frame->extent[axis] = (box[3 + axis] - box[axis]) * frame->scale;
    }
    inner = inner * frame->scale - error;
    outer = outer * frame->scale + error;
    frame->inside = inner > 0 ? (float)(inner * inner) : -1;
    frame->outside = (float)(outer * outer);
}

static void serve_batch(np_image_walk *walk) {
    np_images *images = &walk->images;
    size_t count = images->count, padding = -count % 64; /* the kernel reads whole words */
    for (int axis = 0; axis < 3; axis++)
        memset(images->columns[axis] + count, 0, padding * sizeof(float));
    memset(images->tags + count, 0, padding * sizeof *images->tags);
    if (count > 0)
        walk->serve(walk);
    images->count = images->offset_count = 0;
    walk->own_first = SIZE_MAX;
}

static void add_leaf(np_image_walk *walk, const np_node *leaf, const np_image *image) {
    np_images *images = &walk->images;
    if (images->count > NP_MAX_IMAGES - NP_LEAF_SIZE || images->offset_count == NP_MAX_OFFSETS)
        serve_batch(walk);
    size_t first = images->count, known = images->offset_count;
    if (known == 0 ||
        memcmp(images->offsets[known - 1].shift, image->shift, sizeof image->shift) != 0)
        images->offsets[images->offset_count++] = *image;
    walk->kernels->add(&walk->frame, np_leaf_values(walk->tree, leaf),
                       walk->tree->indices + leaf->begin, leaf->count, walk->first_code, images);
    if (leaf == walk->leaf && np_leading_shift(image->shift) == 0) {
        NP_ASSERT(images->count == first + leaf->count);
        walk->own_first = first;
    }
}

/* Two sites may be too far apart by less than is_near can tell, and all their pairs with them. A
 * site's own images are left alone, since an atom's way to itself rounds differently. */
static bool are_sites_beyond(const np_image_walk *walk, const np_node *node,
                             const np_image *image) {
    if (!np_is_site(node) || !np_is_site(walk->leaf))
        return false;
    const double *a = walk->leaf->box, *b = node->box;
    if (a[0] == b[0] && a[1] == b[1] && a[2] == b[2])
        return false;
    double vector[3];
    np_image_vector(image, &(np_atom){.point = {a[0], a[1], a[2]}},
                    &(np_atom){.point = {b[0], b[1], b[2]}}, vector);
    return np_vector_length(walk->crystals->norm, walk->crystals->p, vector) > walk->radius;
}

/* For a node that is near. This and the next two return false once the call has stopped. */
static bool descend(np_image_walk *walk, const np_node *node, const offset_bounds *offsets,
                    const np_image *image) {
    if (are_sites_beyond(walk, node, image))
        return true;
    if (np_is_leaf(node)) {
        add_leaf(walk, node, image);
        return np_pace(walk->call, &walk->work, NP_LEAF_SIZE) && np_ok(walk->call);
    }
    const np_node *left = np_left(walk->tree, node), *right = np_right(walk->tree, node);
    return (!is_near(walk, left, offsets) || descend(walk, left, offsets, image)) &&
           (!is_near(walk, right, offsets) || descend(walk, right, offsets, image));
}

static bool descend_with_each(np_image_walk *walk, const np_node *node, const np_step_range *range,
                              offset_bounds offsets) {
    double steps[3] = {range->first[0], range->first[1], range->first[2]};
    do {
        np_combine_rows(walk->lattice->basis, steps, offsets.low);
        np_combine_rows(walk->lattice->basis, steps, offsets.high);
        if (!is_near(walk, node, &offsets))
            continue;
        np_image image = np_image_at(walk->lattice, steps);
        walk->first_code = np_code_of_steps(&walk->images.coding, steps);
        if (!descend(walk, node, &offsets, &image))
            return false;
    } while (np_next_steps(range, steps));
    return true;
}

static bool halve(np_image_walk *walk, const np_node *node, np_step_range range) {
    const np_lattice *lattice = walk->lattice;
    offset_bounds offsets = bound_offsets(lattice, &range);
    if (!np_pace(walk->call, &walk->work, FEW_IMAGES) || !is_near(walk, node, &offsets))
        return np_ok(walk->call);
    int widest = 0;
    double count = 1, width = 0, node_width = 0;
    for (int row = 0; row < 3; row++) {
        double steps = range.last[row] - range.first[row];
        if (steps > 0 && steps * lattice->heights[row] >= width)
            widest = row, width = steps * lattice->heights[row];
        count *= steps + 1;
        node_width = np_max(node_width, node->box[3 + row] - node->box[row]);
    }
    if (count <= FEW_IMAGES)
        return descend_with_each(walk, node, &range, offsets);
    /* In a thin cell, this spares each of many images the same descent. */
    if (!np_is_leaf(node) && node_width > 4 * width)
        return halve(walk, np_left(walk->tree, node), range) &&
               halve(walk, np_right(walk->tree, node), range);
    np_step_range upper = range;
    range.last[widest] = floor((range.first[widest] + range.last[widest]) / 2);
    upper.first[widest] = range.last[widest] + 1;
    return halve(walk, node, range) && halve(walk, node, upper);
}

void np_walk_images(np_image_walk *walk, const np_node *leaf) {
    const np_node *root = walk->tree->root;
    const np_step_range *coded = &walk->images.coding.range;
    np_step_range range;
    if (!np_find_steps(walk->lattice, leaf->box, root->box, walk->radius, &range))
        return;
    for (int row = 0; row < 3; row++) { /* so that no rounding can lead to an image with no code */
        range.first[row] = np_max(range.first[row], coded->first[row]);
        range.last[row] = np_min(range.last[row], coded->last[row]);
        if (range.first[row] > range.last[row])
            return;
    }
    walk->leaf = leaf;
    walk->images.count = walk->images.offset_count = 0;
    walk->own_first = SIZE_MAX;
    choose_frame(walk, bound_offsets(walk->lattice, &range).errors);
    if (halve(walk, root, range))
        serve_batch(walk);
}
