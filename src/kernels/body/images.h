/* Kernel body: filters periodic images in floats. */
#include "kernels/images.h"

KERNEL uint64_t place_images(const np_frame *frame, const double *columns, size_t count,
                             const double *offset, float placed[3][NP_LEAF_SIZE]) {
    size_t padded = np_divide_up(count, FLOAT_LANES) * FLOAT_LANES;
    for (size_t axis = 0; axis < 3; axis++) {
        size_t at = 0;
        for (; at < count; at += LANES) {
            vec from_origin = v_load(columns + axis * count + at) - frame->origin[axis];
            f_store_rounded(placed[axis] + at, (from_origin + offset[axis]) * frame->scale);
        }
        for (; at < padded; at += LANES)
            f_store_rounded(placed[axis] + at, v_all(0));
    }
    uint64_t far = 0;
    for (size_t at = 0; at < count; at += FLOAT_LANES) {
        vec_floats sum = f_all(0);
        for (size_t axis = 0; axis < 3; axis++) {
            vec_floats values = f_load(placed[axis] + at);
            vec_floats gap = f_max(f_max(-values, values - frame->extent[axis]), f_all(0));
            sum = f_multiply_add(gap, gap, sum);
        }
        far |= (uint64_t)f_at_most(f_all(frame->outside), sum) << at;
    }
    return ~far & np_first_rows(count);
}

INLINE size_t filter_words(const np_frame *frame, const np_images *images, const float point[3],
                           uint32_t least_tag, uint64_t *near, uint64_t *unsure) {
    const vec_floats x = f_all(point[0]), y = f_all(point[1]), z = f_all(point[2]);
    const vec_floats inside = f_all(frame->inside), outside = f_all(frame->outside);
    size_t total = 0;
    for (size_t first = 0, count = images->count; first < count; first += 64) {
        uint64_t far = 0, sure = 0;
#pragma GCC unroll 8
        for (size_t lane = 0; lane < 64; lane += FLOAT_LANES) {
            size_t at = first + lane;
            vec_floats dx = f_load(images->columns[0] + at) - x;
            vec_floats dy = f_load(images->columns[1] + at) - y;
            vec_floats dz = f_load(images->columns[2] + at) - z;
            vec_floats sum = f_multiply_add(dz, dz, f_multiply_add(dy, dy, dx * dx));
            far |= (uint64_t)f_at_most(outside, sum) << lane;
            sure |= (uint64_t)f_at_most(sum, inside) << lane;
            if (least_tag)
                far |= (uint64_t)w_nonzero((vec_words)(w_load(images->tags + at) < least_tag) & 1)
                       << lane;
        }
        uint64_t found = ~far & np_first_rows(count - first);
        near[first / 64] = found;
        unsure[first / 64] = found & ~sure;
        total += np_count_bits(found);
    }
    return total;
}

KERNEL size_t filter_images(const np_frame *frame, const np_images *images, const float point[3],
                            uint32_t least_tag, uint64_t near[NP_IMAGE_WORDS],
                            uint64_t unsure[NP_IMAGE_WORDS]) {
    return least_tag ? filter_words(frame, images, point, least_tag, near, unsure)
                     : filter_words(frame, images, point, 0, near, unsure);
}

static const np_image_kernels image_kernels = {place_images, filter_images};
