/* Chooses how to code points, and codes them. */
#include "engines/dense/codes.h"

#include "base/memory.h"
#include "base/threads.h"
#include "kernels/kernels.h"

enum { SAMPLE = 15, VALUES_PER_TASK = 1 << 16, WIDEST_CODE = INT16_MAX / 2 };

/* A point with a shorter scaled length is coded as coarsely as one with this. */
#define SHORTEST 0x1p-40

/* In steps: ample for every rounding of doubles, those of the reported distance among them. */
#define ROUNDING_ERROR 0.05

static void sort_sample(double values[SAMPLE]) {
    for (size_t round = 0; round < SAMPLE; round++) /* with no branch to mispredict */
        for (size_t at = round % 2; at + 1 < SAMPLE; at += 2) {
            double lesser = np_min(values[at], values[at + 1]);
            values[at + 1] = np_max(values[at], values[at + 1]);
            values[at] = lesser;
        }
}

/* The median, which no outlier drags. Zero does as well if it is not far off, and is much better
 * when short rows lie among long ones. */
static double centre_of(const double *rows, size_t axes) {
    double values[SAMPLE];
    for (size_t row = 0; row < SAMPLE; row++)
        values[row] = rows[row * axes];
    sort_sample(values);
    double median = values[SAMPLE / 2], spread = values[SAMPLE - 4] - values[3];
    return fabs(median) <= spread / 2 ? 0 : median;
}

/* Brings an ordinary point's largest coordinate to 1, or where all share a step, to an eighth of
 * the codes' range. */
static double scale_of(const np_space *space, const double *rows, const double *centre) {
    double sizes[SAMPLE] = {0};
    for (size_t row = 0; row < SAMPLE; row++)
        for (size_t axis = 0; axis < space->axes; axis++)
            sizes[row] = np_max(sizes[row], fabs(rows[row * space->axes + axis] - centre[axis]));
    sort_sample(sizes);
    size_t rank = space->norm == NP_L2 ? SAMPLE / 2 : SAMPLE - 2;
    while (sizes[rank] == 0 && rank + 1 < SAMPLE)
        rank++;
    double exponent = sizes[rank] > 0 ? -logb(sizes[rank]) : 0;
    exponent += space->norm == NP_L2 ? 0 : 10;
    return ldexp(1, (int)np_max(np_min(exponent, 1000), -1000));
}

static double longest_before_rounding(size_t axes) {
    return NP_LONGEST_CODES - sqrt((double)axes) / 2 - 1;
}

bool np_coder_init(np_problem *problem, size_t set, np_coder *coder) {
    np_call *call = &problem->call;
    const np_space *space = &problem->space;
    const np_kernels *kernels = np_choose_kernels(call);
    size_t axes = space->axes, count = problem->sets[set].count;
    double *centre = np_allocate_zeroed(call, np_padded_axes(axes), sizeof *centre);
    double *rows = np_allocate(call, SAMPLE * axes, sizeof *rows);
    if (!centre || !rows)
        return false;
    for (size_t row = 0; row < SAMPLE; row++)
        np_copy_points(&problem->sets[set], np_stratified(row, SAMPLE, count), 1,
                       rows + row * axes);
    np_normalize(space, rows, SAMPLE);
    if (!np_are_finite(rows, SAMPLE * axes))
        return np_reject_points(problem);
    for (size_t axis = 0; axis < axes; axis++)
        centre[axis] = centre_of(rows + axis, axes);
    double scale = scale_of(space, rows, centre);
    np_free(call, rows);
    *coder = (np_coder){kernels->dense,
                        kernels->normalize,
                        *space,
                        np_padded_axes(axes),
                        centre,
                        scale,
                        1 / scale,
                        0,
                        0};
    if (space->norm == NP_L2)
        coder->steps_per_length = 1 / longest_before_rounding(axes);
    if (space->geometry->is_cosine) /* its lengths here are summed in another order */
        coder->floor = ((double)axes + 8) * 0x1p-51 * scale;
    return true;
}

np_codes np_codes_of(const np_coder *coder) {
    double axes = (double)coder->space.axes;
    np_norm norm = coder->space.norm;
    double error = norm == NP_L2 ? sqrt(axes) / 2 : norm == NP_L1 ? 0.52 * axes : 0.5;
    return (np_codes){coder->space.axes, coder->padded, error + ROUNDING_ERROR, NULL, NULL};
}

bool np_allocate_codes(np_call *call, size_t count, np_codes *codes) {
    codes->values = np_allocate(call, count, codes->padded * sizeof *codes->values);
    codes->sizes = np_allocate(call, count, sizeof *codes->sizes);
    return codes->values && codes->sizes;
}

void np_free_codes(np_call *call, const np_codes *codes) {
    np_free(call, codes->values);
    np_free(call, codes->sizes);
}

void np_widen_row(const np_coder *coder, const nearpair_points *set, size_t row, double *values) {
    if (set->axis_stride == (ptrdiff_t)np_type_size(set->type))
        coder->kernels->widen(np_address_of(set, row), set->type, set->dimension, values);
    else
        np_copy_points(set, row, 1, values);
}

bool np_row_is_valid(const np_coder *coder, const nearpair_points *set, size_t row,
                     double *buffer) {
    np_widen_row(coder, set, row, buffer);
    coder->normalize(&coder->space, buffer, 1);
    return np_are_finite(buffer, set->dimension);
}

static np_padded_row pad_row(const np_coder *coder, const nearpair_points *set, size_t row,
                             double *buffer) {
    size_t axes = set->dimension;
    np_padded_row result = {buffer, np_address_of(set, row), 0};
    if (set->type == NEARPAIR_FLOAT && set->axis_stride == (ptrdiff_t)sizeof(float))
        result.unwidened = axes - axes % NP_CODE_GROUP;
    if (result.unwidened == 0)
        np_widen_row(coder, set, row, buffer);
    else if (result.unwidened < axes)
        coder->kernels->widen(result.floats + result.unwidened * sizeof(float), NEARPAIR_FLOAT,
                              axes - result.unwidened, buffer + result.unwidened);
    if (coder->padded > axes)
        memset(buffer + axes, 0, (coder->padded - axes) * sizeof *buffer);
    return result;
}

/* What brings a row to length 1. One whose squares are out of range is brought there now, but
 * floats' are so only if the row is not valid. */
static double cosine_factor(const np_coder *coder, const np_padded_row *row) {
    double sum = coder->kernels->sum_of_squares(row, coder->padded);
    if (np_sum_is_safe(sum) || row->unwidened > 0)
        return 1 / sqrt(sum);
    coder->normalize(&coder->space, row->values, 1);
    return 1;
}

double np_centre_row(const np_coder *coder, const nearpair_points *set, size_t row,
                     double *buffer) {
    np_padded_row point = pad_row(coder, set, row, buffer);
    double factor = coder->space.geometry->is_cosine ? cosine_factor(coder, &point) : 1;
    return coder->kernels->shift(&point, coder->padded, factor, coder->centre, coder->scale);
}

bool np_encode_row(const np_coder *coder, const nearpair_points *set, size_t row, double *buffer,
                   const np_codes *codes, size_t place) {
    const np_space *space = &coder->space;
    size_t axes = space->axes, padded = coder->padded;
    double square = np_centre_row(coder, set, row, buffer);
    int16_t *values = np_codes_at(codes, place);
    if (space->norm == NP_L2 ? square <= NP_LONGEST_CODED * NP_LONGEST_CODED
                             : np_are_at_most(buffer, axes, WIDEST_CODE)) {
        float step = space->norm == NP_L2
                         ? (float)(np_max(sqrt(square), SHORTEST) * coder->steps_per_length)
                         : 1;
        coder->kernels->round(buffer, padded, 1 / (double)step, values);
        codes->sizes[place] = (np_code_size){step, np_product(coder, values, values, padded)};
        return true;
    }
    memset(values, 0, padded * sizeof *values);
    codes->sizes[place] = (np_code_size){0, 0};
    return np_row_is_valid(coder, set, row, buffer);
}

bool np_inner_terms(const np_coder *coder, double error, double distance, const np_terms *outer,
                    np_terms *inner) {
    double length =
        distance > 0 ? np_min(np_length_of_distance(coder, distance) - coder->floor, 0x1p50) : 0;
    if (!(length > 0x1p-50))
        return false;
    np_norm norm = coder->space.norm;
    length *= 1 - 0x1p-16;
    float allowance = (float)(norm == NP_L2 ? length * length / 2
                                            : (length - 2 * error) / (norm == NP_L1 ? 2 : 1));
    float growth = norm == NP_L2 ? 1 + 0x1p-18f : 1,
          per_step = norm == NP_L2 ? (float)(length * error) : 0;
    for (size_t at = 0; at < NP_PANEL; at++) {
        float step = inner->steps[at] = outer->steps[at];
        inner->halves[at] =
            step == 0 ? NP_MOST_ALLOWANCE : outer->halves[at] * growth + step * per_step;
        inner->allowances[at] = allowance;
    }
    return true;
}

typedef struct {
    const np_coder *coder;
    const nearpair_points *set;
    const uint32_t *rows;
    const np_codes *codes;
    double *buffers;
    atomic_bool found_invalid;
} encoding_job;

static void encode_range(void *context, size_t begin, size_t end, size_t worker) {
    encoding_job *job = context;
    double *buffer = job->buffers + worker * job->coder->padded;
    for (size_t at = begin; at < end; at++)
        if (!np_encode_row(job->coder, job->set, job->rows ? job->rows[at] : at, buffer, job->codes,
                           at))
            job->found_invalid = true;
}

bool np_encode_points(np_problem *problem, const np_coder *coder, size_t set, const uint32_t *rows,
                      size_t count, np_codes *codes) {
    np_call *call = &problem->call;
    size_t grain = np_divide_up(VALUES_PER_TASK, coder->padded);
    size_t workers = np_workers(call, (double)count, 2.0 * (double)grain);
    *codes = np_codes_of(coder);
    encoding_job job = {coder,
                        &problem->sets[set],
                        rows,
                        codes,
                        np_allocate(call, workers, coder->padded * sizeof(double)),
                        false};
    if (!np_allocate_codes(call, count, codes) ||
        !np_parallel_ranges(call, workers, count, grain, encode_range, &job))
        return false;
    np_free(call, job.buffers);
    return !job.found_invalid || np_reject_points(problem);
}
