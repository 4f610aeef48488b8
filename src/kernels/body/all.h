/* The one kernel body. A source file includes an ops/NAME.h, then this, and defines its table with
 * KERNEL_TABLE. */

#include "kernels/dense.h"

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
#include "kernels/body/weigh.h"
#include "kernels/body/shortlist.h"
#include "kernels/body/halo.h"
#include "kernels/body/point.h"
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

/* Thin wrappers that call the inline bodies with a constant shape. */
#define SPECIALISE(name, ...)                                                                      \
    static const kernel_shape shape_##name = {__VA_ARGS__};                                        \
    KERNEL uint64_t near_rows_##name(const np_measuring *how, const np_leaf *leaf, uint64_t rows,  \
                                     const double *box, const double *limits, double *gaps) {      \
        return near_rows(shape_##name, how, leaf, rows, box, limits, gaps);                        \
    }                                                                                              \
    KERNEL size_t scan_##name(np_leaf_scratch *scratch, const np_leaf_pair *leaves,                \
                              const np_scan_goal *goal) {                                          \
        return scan(shape_##name, scratch, leaves, *goal);                                         \
    }                                                                                              \
    KERNEL double weigh_##name(np_leaf_scratch *scratch, const np_leaf_pair *leaves,               \
                               const double *a_weights, const double *b_weights, double high) {    \
        return weigh(shape_##name, scratch, leaves, a_weights, b_weights, high);                   \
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
    }

EACH_SHAPE(SPECIALISE)

#define LEAF_KERNELS(name, ...)                                                                    \
    [NP_SHAPE_##name] = {near_rows_##name, scan_##name, weigh_##name, shortlist_##name},

static const np_leaf_kernels leaf_kernels[NP_SHAPE_COUNT] = {EACH_SHAPE(LEAF_KERNELS)};

#define POINT_KERNELS(name, ...)                                                                   \
    [NP_SHAPE_##name] = {descend_##name, scan_point_##name, keys_up_to, order_keys},

static const np_point_kernels point_kernels[NP_SHAPE_COUNT] = {EACH_SHAPE(POINT_KERNELS)};

#define KERNEL_TABLE(name)                                                                         \
    {                                                                                              \
#name, &np_dense_##name, &sieve_kernels, &build_kernels, leaf_kernels, &halo_kernels,      \
            point_kernels, &image_kernels, normalize, extent, take_roots, count_up_to              \
    }
