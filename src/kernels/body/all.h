/* The one kernel body. A source file includes an ops/NAME.h, then this, and defines its table with
 * KERNEL_TABLE. */

#include "kernels/dense.h"
#include "kernels/tiny.h"

/* Each part builds on those before it. */
/* clang-format off */
#include "kernels/body/columns.h"
#include "kernels/body/sieve.h"
#include "kernels/body/build.h"
#include "kernels/body/power.h"
#include "kernels/body/measure.h"
#include "kernels/body/float_filter.h"
#include "kernels/body/crowded.h"
#include "kernels/body/scan.h"
#include "kernels/body/ball_filter.h"
#include "kernels/body/weigh.h"
#include "kernels/body/link.h"
#include "kernels/body/slots.h"
#include "kernels/body/shortlist.h"
#include "kernels/body/halo.h"
#include "kernels/body/point.h"
#include "kernels/body/lone.h"
#include "kernels/body/sketch.h"
#include "kernels/body/lone_turns.h"
#include "kernels/body/images.h"

#define EACH_SHAPE(apply) \
    apply(L2_2D, .norm = NP_L2, .axes = 2) \
    apply(L2_3D, .norm = NP_L2, .axes = 3) \
    apply(L2, .norm = NP_L2) \
    apply(L1, .norm = NP_L1) \
    apply(LINF, .norm = NP_LINF) \
    apply(L2_WRAPPED, .norm = NP_L2, .wrapped = true) \
    apply(ANY, .any_norm = true, .wrapped = true)
/* clang-format on */

static scan_fn *scan_for_squares(const np_measuring *how);

/* Thin wrappers that call the inline bodies with a constant shape. */
#define SPECIALISE(name, ...)                                                                      \
    static const kernel_shape shape_##name = {__VA_ARGS__};                                        \
    KERNEL uint64_t near_rows_##name(const np_measuring *how, const np_leaf *leaf, uint64_t rows,  \
                                     const double *box, const double *limits, double *gaps) {      \
        return near_rows(shape_##name, how, leaf, rows, box, limits, gaps);                        \
    }                                                                                              \
    KERNEL size_t scan_##name(np_leaf_scratch *scratch, const np_leaf_pair *leaves,                \
                              const np_scan_goal *goal) {                                          \
        const np_space *space = scratch->measuring.space;                                          \
        double square =                                                                            \
            shape_##name.any_norm && scratch->filters_by_ball ? square_of_ball(space, goal) : 0;   \
        if (square > 0)                                                                            \
            return scan_through_ball(shape_##name, scratch, leaves, *goal, square,                 \
                                     scan_for_squares(&scratch->measuring));                       \
        return scan(shape_##name, scratch, leaves, *goal);                                         \
    }                                                                                              \
    KERNEL double weigh_##name(np_leaf_scratch *scratch, const np_leaf_pair *leaves,               \
                               const double *a_weights, const double *b_weights, double high) {    \
        return weigh(shape_##name, scratch, leaves, a_weights, b_weights, high);                   \
    }                                                                                              \
    KERNEL uint64_t link_##name(np_leaf_scratch *scratch, const np_leaf_pair *leaves,              \
                                uint64_t rows, uint64_t columns, double high, uint64_t *links) {   \
        return link_leaves(shape_##name, scratch, leaves, rows, columns, high, links);             \
    }                                                                                              \
    KERNEL void shortlist_##name(np_leaf_scratch *scratch, const np_leaf_pair *leaves,             \
                                 uint64_t rows, uint32_t first_tag, np_shortlists *lists) {        \
        shortlist(shape_##name, scratch, leaves, rows, first_tag, lists);                          \
    }                                                                                              \
    KERNEL bool descend_##name(np_descent *descent, bool enter) {                                  \
        return descend(shape_##name, descent, enter);                                              \
    }                                                                                              \
    KERNEL uint64_t scan_point_##name(const np_measuring *how, const double *point,                \
                                      const double *values, size_t count, double *keys) {          \
        return scan_point(shape_##name, how, point, values, count, keys);                          \
    }                                                                                              \
    KERNEL uint64_t find_each_nearest_##name(np_lone_search *searches, size_t count) {             \
        return shape_##name.axes ? find_each_nearest(shape_##name, searches, count) : 0;           \
    }                                                                                              \
    KERNEL bool find_nearest_##name(np_lone_search *search) {                                      \
        return shape_##name.norm == NP_L2 && !shape_##name.wrapped &&                              \
               find_nearest(shape_##name, search);                                                 \
    }

EACH_SHAPE(SPECIALISE)

#define LEAF_KERNELS(name, ...)                                                                    \
    [NP_SHAPE_##                                                                                   \
        name] = {near_rows_##name, scan_##name, weigh_##name, shortlist_##name, sort_shortlists},

static const np_leaf_kernels leaf_kernels[NP_SHAPE_COUNT] = {EACH_SHAPE(LEAF_KERNELS)};

static scan_fn *scan_for_squares(const np_measuring *how) {
    np_space squared = {.key_norm = NP_L2, .axes = how->space->axes};
    bool wrapped = how->wrapping.lengths || how->wrapping.shift_count;
    return leaf_kernels[np_shape_of(&squared, wrapped)].scan;
}

#define LINK_KERNELS(name, ...) [NP_SHAPE_##name] = {link_##name},

static const np_link_kernels link_kernels[NP_SHAPE_COUNT] = {EACH_SHAPE(LINK_KERNELS)};

#define POINT_KERNELS(name, ...)                                                                   \
    [NP_SHAPE_##name] = {descend_##name,      scan_point_##name,        keys_up_to, order_keys,    \
                         find_nearest_##name, find_each_nearest_##name, sketch_leaf},

static const np_point_kernels point_kernels[NP_SHAPE_COUNT] = {EACH_SHAPE(POINT_KERNELS)};

#define KERNEL_TABLE(set)                                                                          \
    {                                                                                              \
        .name = #set, .dense = &np_dense_##set, .tiny = &np_tiny_##set, .sieve = &sieve_kernels,   \
        .build = &build_kernels, .leaves = leaf_kernels, .links = link_kernels,                    \
        .halo = &halo_kernels, .point = point_kernels, .images = &image_kernels,                   \
        .normalize = normalize, .extent = extent, .take_roots = take_roots,                        \
        .count_up_to = count_up_to                                                                 \
    }
