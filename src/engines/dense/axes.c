/* Finds axes by the power method, one at a time. Rough ones do: they decide only how much a
 * projection rules out. */
#include "engines/dense/axes.h"

#include "base/memory.h"
#include "base/threads.h"

enum {
    ITERATIONS = 2,
    PRODUCTS_PER_TASK = 1 << 20,
    GREATEST_OVERLAP = NP_LONGEST_CODES * NP_LONGEST_CODES / 64 /* rounding gives far less */
};

typedef struct {
    const np_coder *coder;
    np_axes *axes;
    float *sums; /* the next axis, before it is rounded */
    double *buffer;
} axis_search;

static void round_axis(const axis_search *search, int16_t *axis) {
    const np_coder *coder = search->coder;
    coder->kernels->widen(search->sums, NEARPAIR_FLOAT, coder->padded, search->buffer);
    double length = sqrt(
        coder->kernels->sum_of_squares(&(np_padded_row){.values = search->buffer}, coder->padded));
    double factor = length > 0x1p-60 ? 1 / (length * coder->steps_per_length) : 0;
    coder->kernels->round(search->buffer, coder->padded, factor, axis);
}

/* Makes `axis` the sums' direction, less its parts along the earlier axes. */
static void orthogonalise(const axis_search *search, int16_t *axis, size_t passes) {
    const np_coder *coder = search->coder;
    const np_axes *axes = search->axes;
    for (round_axis(search, axis); passes > 0; passes--, round_axis(search, axis)) {
        for (size_t at = 0; at < coder->padded; at++)
            search->sums[at] = axis[at];
        for (size_t earlier = 0; earlier < axes->count; earlier++) {
            const int16_t *other = np_codes_at(&axes->codes, earlier);
            double share = np_product(coder, axis, other, coder->padded) /
                           np_max(axes->codes.sizes[earlier].square, 1);
            coder->kernels->add_multiple(search->sums, other, coder->padded, (float)-share);
        }
    }
}

/* The sum of an axis's products with all those found so far, without their signs. */
static double overlap_of(const np_coder *coder, const np_axes *axes, const int16_t *axis) {
    double sum = 0;
    for (size_t other = 0; other < axes->count; other++)
        sum +=
            fabs((double)np_product(coder, axis, np_codes_at(&axes->codes, other), coder->padded));
    return sum;
}

static void add_axis(const axis_search *search, const np_codes *points, size_t count) {
    const np_coder *coder = search->coder;
    np_axes *axes = search->axes;
    size_t padded = coder->padded, sampled = np_min_size(count, NP_AXES_SAMPLE);
    int16_t *axis = np_codes_at(&axes->codes, axes->count);
    memset(search->sums, 0, padded * sizeof *search->sums);
    coder->kernels->add_multiple(search->sums, np_codes_at(points, np_draw(axes->count, count)),
                                 padded, 1);
    for (size_t iteration = 0; iteration < ITERATIONS; iteration++) {
        orthogonalise(search, axis, 1);
        memset(search->sums, 0, padded * sizeof *search->sums);
        for (size_t at = 0; at < sampled; at++) {
            const int16_t *point = np_codes_at(points, np_stratified(at, sampled, count));
            coder->kernels->add_multiple(search->sums, point, padded,
                                         (float)np_product(coder, axis, point, padded));
        }
    }
    orthogonalise(search, axis, 2);
    /* With constant or repeated columns the points run out of directions. An axis that repeats the
     * others would raise the spectral norm, and so weaken every projection. */
    if (overlap_of(coder, axes, axis) > GREATEST_OVERLAP)
        memset(axis, 0, padded * sizeof *axis);
    axes->codes.sizes[axes->count++] = (np_code_size){1, np_product(coder, axis, axis, padded)};
}

/* By Gershgorin's theorem, on the axes' exact products. It holds for the first few of them too. */
static double bound_spectral_norm(const np_coder *coder, const np_axes *axes) {
    double greatest = 1;
    for (size_t axis = 0; axis < axes->count; axis++)
        greatest = np_max(greatest, overlap_of(coder, axes, np_codes_at(&axes->codes, axis)));
    return sqrt(greatest) * (1 + 0x1p-40);
}

bool np_find_axes(np_call *call, const np_coder *coder, const np_codes *points, size_t count,
                  size_t size, np_axes *axes) {
    if (axes->count + 1 >= size)
        return true;
    np_codes earlier = axes->codes;
    axes->codes = np_codes_of(coder);
    axis_search search = {coder, axes, np_allocate(call, coder->padded, sizeof *search.sums),
                          np_allocate(call, coder->padded, sizeof *search.buffer)};
    if (!np_allocate_codes(call, size, &axes->codes))
        return false;
    if (axes->count > 0) {
        memcpy(axes->codes.values, earlier.values, axes->count * coder->padded * sizeof(int16_t));
        memcpy(axes->codes.sizes, earlier.sizes, axes->count * sizeof *earlier.sizes);
    }
    np_free_codes(call, &earlier);
    while (axes->count + 1 < size && np_keep_going(call))
        add_axis(&search, points, count);
    axes->spectral_norm = bound_spectral_norm(coder, axes);
    np_free(call, search.sums);
    np_free(call, search.buffer);
    return np_ok(call);
}

np_codes np_projection_of(const np_codes *from, size_t size) {
    return (np_codes){size, np_padded_axes(size), from->error + sqrt((double)size) / 2, NULL, NULL};
}

void np_project_point(const np_coder *coder, const np_axes *axes, const np_codes *from,
                      size_t point, const np_codes *to) {
    NP_ASSERT(to->axes <= axes->count + 1);
    double values[NP_MAX_PROJECTION], rest = from->sizes[point].square;
    double factor = 1 / axes->spectral_norm;
    size_t last = to->axes - 1;
    for (size_t axis = 0; axis < last; axis++) {
        values[axis] = factor * np_product(coder, np_codes_at(from, point),
                                           np_codes_at(&axes->codes, axis), from->padded);
        rest -= values[axis] * values[axis];
    }
    values[last] = sqrt(np_max(rest, 0));
    memset(values + to->axes, 0, (to->padded - to->axes) * sizeof *values);
    int16_t *codes = np_codes_at(to, point);
    coder->kernels->round(values, to->padded, 1, codes);
    to->sizes[point] =
        (np_code_size){from->sizes[point].step, np_product(coder, codes, codes, to->padded)};
}

typedef struct {
    const np_coder *coder;
    const np_axes *axes;
    const np_codes *from, *to;
} projection_job;

static void project_range(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const projection_job *job = context;
    for (size_t point = begin; point < end; point++)
        np_project_point(job->coder, job->axes, job->from, point, job->to);
}

bool np_project(np_call *call, const np_coder *coder, const np_axes *axes, const np_codes *from,
                size_t count, size_t size, np_codes *to) {
    *to = np_projection_of(from, size);
    size_t grain = np_divide_up(PRODUCTS_PER_TASK, size * from->padded);
    return np_allocate_codes(call, count, to) &&
           np_parallel_ranges(call, np_workers(call, (double)count, 4.0 * (double)grain), count,
                              grain, project_range, &(projection_job){coder, axes, from, to});
}
