/* Halves the range of images until it is one, and then descends the tree with it. */
#include "search/image_walk.h"

#include "base/polling.h"

/* What is known of the offsets of a range of images. */
typedef struct {
    double low[3], high[3]; /* widened by what their sums and a vector's may round */
    double size;            /* the largest term in those sums */
} offset_bounds;

static offset_bounds bound_offsets(const np_lattice *lattice, const np_step_range *range) {
    offset_bounds bounds = {0};
    for (int axis = 0; axis < 3; axis++)
        for (int row = 0; row < 3; row++) {
            double first = range->first[row] * lattice->basis[row][axis];
            double last = range->last[row] * lattice->basis[row][axis];
            double size = np_max(fabs(first), fabs(last));
            bounds.low[axis] += np_min(first, last) - size * 0x1p-48;
            bounds.high[axis] += np_max(first, last) + size * 0x1p-48;
            bounds.size = np_max(bounds.size, size);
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
        gaps[axis] = np_positive_part(gap);
    }
    if (walk->crystals->norm == NP_L2 && np_sum_is_safe(reach * reach))
        return !(np_dot(gaps, gaps) > reach * reach);
    return !(np_vector_length(walk->crystals->norm, walk->crystals->p, gaps) > reach);
}

/* In the frame, the leaf and the ball round it lie within 1 of the origin. Floats there round by
 * 2^-24 a few times, and doubles by 2^-53 of the offset a few times, which the width makes no more.
 */
static void choose_frame(np_image_walk *walk, double offset_size) {
    const np_crystals *crystals = walk->crystals;
    const double *box = walk->leaf->box, error = 0x1p-19;
    /* A ball in another norm lies between two Euclidean ones. */
    double ratio =
        crystals->norm == NP_L2 ? 1 : pow((double)crystals->dimension, 0.5 - 1 / crystals->p);
    double inner = walk->radius * np_min(ratio, 1), outer = walk->radius * np_max(ratio, 1);
    double width = outer + offset_size * 0x1p-24 + DBL_MIN;
    for (int axis = 0; axis < 3; axis++)
        width += box[3 + axis] - box[axis];
    np_frame *frame = &walk->frame;
    frame->scale = width < 0x1p1000 ? 1 / width : NAN; /* which leaves every image unsure */
    for (int axis = 0; axis < 3; axis++) {
        frame->origin[axis] = box[axis];
        frame->extent[axis] = (float)((box[3 + axis] - box[axis]) * frame->scale);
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
    images->count = 0;
    walk->own_first = SIZE_MAX;
}

static void add_leaf(np_image_walk *walk, const np_node *leaf, const np_image *image) {
    float placed[3][NP_LEAF_SIZE];
    uint64_t near = walk->kernels->place(&walk->frame, np_leaf_values(walk->tree, leaf),
                                         leaf->count, image->offset, placed);
    np_images *images = &walk->images;
    if (images->count + leaf->count > NP_MAX_IMAGES)
        serve_batch(walk);
    int64_t leading = np_leading_shift(image->shift);
    if (leaf == walk->leaf && leading == 0) {
        NP_ASSERT(near == np_first_rows(leaf->count));
        walk->own_first = images->count;
    }
    const uint32_t *indices = walk->tree->indices + leaf->begin;
    size_t count = images->count;
    for (; near; count++) {
        size_t at = np_take_row(&near), index = indices[at];
        const np_atom *atom = &walk->atoms[index];
        np_candidate *candidate = &walk->candidates[count];
        for (int axis = 0; axis < 3; axis++) {
            images->columns[axis][count] = placed[axis][at];
            candidate->point[axis] = atom->point[axis];
            candidate->offset[axis] = image->offset[axis];
            candidate->shift[axis] = image->shift[axis] - atom->moved[axis];
        }
        candidate->row = (int64_t)np_row(walk->rows, index);
        images->tags[count] = (uint32_t)index + (leading > 0);
    }
    images->count = count;
}

/* These two take a node that is near, and return false once the call has stopped. */
static bool descend(np_image_walk *walk, const np_node *node, const offset_bounds *offsets,
                    const np_image *image) {
    if (np_is_leaf(node)) {
        add_leaf(walk, node, image);
        return np_pace(walk->call, &walk->work, NP_LEAF_SIZE) && np_ok(walk->call);
    }
    const np_node *left = np_left(walk->tree, node), *right = np_right(walk->tree, node);
    return (!is_near(walk, left, offsets) || descend(walk, left, offsets, image)) &&
           (!is_near(walk, right, offsets) || descend(walk, right, offsets, image));
}

static bool halve(np_image_walk *walk, const np_node *node, np_step_range range) {
    const np_lattice *lattice = walk->lattice;
    offset_bounds offsets = bound_offsets(lattice, &range);
    if (!is_near(walk, node, &offsets))
        return np_pace(walk->call, &walk->work, 16);
    int widest = 0;
    double width = 0, node_width = 0;
    for (int row = 0; row < 3; row++) {
        double steps = range.last[row] - range.first[row];
        if (steps > 0 && steps * lattice->heights[row] >= width)
            widest = row, width = steps * lattice->heights[row];
        node_width = np_max(node_width, node->box[3 + row] - node->box[row]);
    }
    if (range.first[widest] == range.last[widest]) {
        np_image image = np_image_at(lattice, range.first);
        return descend(walk, node, &offsets, &image);
    }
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
    np_step_range range;
    if (!np_find_steps(walk->lattice, leaf->box, root->box, walk->radius, &range))
        return;
    walk->leaf = leaf;
    walk->images.count = 0;
    walk->own_first = SIZE_MAX;
    choose_frame(walk, bound_offsets(walk->lattice, &range).size);
    if (halve(walk, root, range))
        serve_batch(walk);
}
