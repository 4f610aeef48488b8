/* Codes: points as 16-bit integers, whose products are quick and exact, and bound their distances.
 *
 * A point is centred and scaled, and each coordinate rounded to a whole number of its `step`. So
 * the coded point lies within step * error of the true one, and by the triangle inequality a pair's
 * distance is within (step + step) * error of its codes' distance. Nothing cancels: the integer
 * sums are exact.
 *
 * In L2 each point has its own step, which makes its codes at most NP_LONGEST_CODES long. No
 * product then overflows, and a short row is known as closely as a long one. In L1 and Linf the
 * step is 1. A point too far out for either is *wild*: its step is 0, and nothing is known of its
 * pairs. */
#ifndef NP_DENSE_CODES_H
#define NP_DENSE_CODES_H

#include "input/problem.h"
#include "kernels/dense.h"
#include "space/cosine.h"

enum {
    NP_LONGEST_CODES = INT16_MAX,
    NP_MAX_CODED_AXES = 1 << 16 /* past this, a product could overflow in L1 */
};

/* A point with a longer scaled length is wild: its squares might overflow a float. */
#define NP_LONGEST_CODED 0x1p40

/* How one search, or one index, turns points into codes. */
typedef struct np_coder {
    const np_dense_kernels *kernels;
    void (*normalize)(const np_space *, double *rows, size_t count);
    np_space space;
    size_t padded;
    const double *centre;
    double scale, inverse_scale; /* a power of two */
    double floor;                /* an error of every scaled length, whatever the steps */
    double steps_per_length;
} np_coder;

typedef struct np_code_size {
    float step;
    int32_t square; /* the codes' product with themselves */
} np_code_size;

/* Some points' codes. */
typedef struct np_codes {
    size_t axes, padded;
    double error; /* in steps */
    int16_t *values;
    np_code_size *sizes;
} np_codes;

typedef struct np_bounds {
    double low, high;
} np_bounds;

static inline bool np_can_code(const np_space *space) {
    return (np_is_open(space) || space->geometry->is_cosine) && space->norm != NP_LP &&
           space->axes <= NP_MAX_CODED_AXES;
}

static inline size_t np_padded_axes(size_t axes) {
    return np_divide_up(axes, NP_CODE_GROUP) * NP_CODE_GROUP;
}

/* One of `count` points of `all`: a random one from each equal stretch, the same in every run. */
static inline size_t np_stratified(size_t at, size_t count, size_t all) {
    size_t first = (size_t)((uint64_t)at * all / count),
           end = (size_t)((uint64_t)(at + 1) * all / count);
    return first + np_draw(at + count, end - first);
}

/* Takes the centre and the scale from a few points of a set that is not empty. */
bool np_coder_init(np_problem *problem, size_t set, np_coder *coder);

/* The shape and the error of a coder's codes, with no room for any. */
np_codes np_codes_of(const np_coder *coder);

bool np_allocate_codes(np_call *call, size_t count, np_codes *codes);
void np_free_codes(np_call *call, const np_codes *codes);

static inline int16_t *np_codes_at(const np_codes *codes, size_t point) {
    return codes->values + point * codes->padded;
}

static inline int32_t np_product(const np_coder *coder, const int16_t *a, const int16_t *b,
                                 size_t padded) {
    return coder->kernels->norms[coder->space.norm].product(a, b, padded);
}

NP_INLINE void np_prefetch_row(const nearpair_points *set, size_t row) {
    size_t bytes =
        np_min_size(set->dimension * np_type_size(set->type), 64 * (size_t)NP_CACHE_LINE);
    for (size_t at = 0; at < bytes && set->axis_stride == (ptrdiff_t)np_type_size(set->type);
         at += NP_CACHE_LINE)
        __builtin_prefetch(np_address_of(set, row) + at, 0, 2);
}

/* Writes a point as doubles. */
void np_widen_row(const np_coder *coder, const nearpair_points *set, size_t row, double *values);

/* Leaves the point's normal form in `buffer`. */
bool np_row_is_valid(const np_coder *coder, const nearpair_points *set, size_t row, double *buffer);

/* Writes coder->padded values: the point, centred and scaled. Returns its squared length. */
double np_centre_row(const np_coder *coder, const nearpair_points *set, size_t row, double *buffer);

/* Codes one point as number `place`. `buffer` has room for coder->padded values. False if the point
 * is not valid. */
bool np_encode_row(const np_coder *coder, const nearpair_points *set, size_t row, double *buffer,
                   const np_codes *codes, size_t place);

/* Codes some of a set's points, or all if `rows` is NULL, and checks them. */
bool np_encode_points(np_problem *problem, const np_coder *coder, size_t set, const uint32_t *rows,
                      size_t count, np_codes *codes);

static inline double np_distance_of_length(const np_coder *coder, double length) {
    length *= coder->inverse_scale;
    return coder->space.geometry->is_cosine ? np_cosine_of_key(length * length) : length;
}

/* Bounds on the reported distance of two points whose codes have this product. */
static inline np_bounds np_bound_pair(const np_coder *coder, double error, np_code_size a,
                                      np_code_size b, int32_t product) {
    double a_step = a.step, b_step = b.step;
    if (a_step == 0 || b_step == 0)
        return (np_bounds){0, INFINITY};
    double key =
        a_step * a_step * a.square + b_step * b_step * b.square - 2 * a_step * b_step * product;
    np_norm norm = coder->space.norm;
    double length = norm == NP_L2 ? sqrt(np_max(key, 0)) : norm == NP_L1 ? key : key / 2;
    double slack = (a_step + b_step) * error + coder->floor;
    return (np_bounds){np_distance_of_length(coder, np_max(length - slack, 0)),
                       np_distance_of_length(coder, length + slack)};
}

/* The same for two points of two lists. */
static inline np_bounds np_bound_points(const np_coder *coder, const np_codes *a, size_t a_point,
                                        const np_codes *b, size_t b_point) {
    int32_t product =
        np_product(coder, np_codes_at(a, a_point), np_codes_at(b, b_point), a->padded);
    return np_bound_pair(coder, a->error, a->sizes[a_point], b->sizes[b_point], product);
}

/* The screen kernel works in floats. In L2 its roundings come to under 9 * 2^-24 of the two halves
 * and the allowance, so those have a greater margin. In L1 the error of the codes has one. */
static inline float np_half_term(const np_coder *coder, np_code_size size) {
    double kept = coder->space.norm == NP_L2 ? 0.5 - 0x1p-21 : 0.5;
    return size.step == 0 ? -0x1p100f : (float)((double)size.step * size.step * size.square * kept);
}

static inline double np_length_of_distance(const np_coder *coder, double distance) {
    return coder->scale *
           (coder->space.geometry->is_cosine ? sqrt(np_key_of_cosine(distance)) : distance);
}

/* Terms with which only pairs that are surely within a distance pass. False if none could. In L2
 * the codes' length may be up to L - e, whose square over 2 is at least L^2 / 2 - L e. */
bool np_inner_terms(const np_coder *coder, double error, double distance, const np_terms *outer,
                    np_terms *inner);

#define NP_MOST_ALLOWANCE 0x1p110f /* lets every pair through */

/* The allowance that lets through every pair of this point within a distance. In L2 the partner is
 * at most that much longer than the point, which bounds the partner's step too. */
static inline float np_allowance(const np_coder *coder, double error, double step,
                                 double distance) {
    double length = np_length_of_distance(coder, distance) + coder->floor;
    if (isinf(length))
        return NP_MOST_ALLOWANCE;
    length += (2 * step + length * coder->steps_per_length) * error;
    np_norm norm = coder->space.norm;
    double allowance = norm == NP_L2 ? length * length / 2 : norm == NP_L1 ? length / 2 : length;
    return (float)np_min(allowance * (1 + 0x1p-16), NP_MOST_ALLOWANCE);
}

#endif
