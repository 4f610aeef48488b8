/* Compares the probes with the sample. */
#include "engines/dense/survey.h"

#include "base/memory.h"
#include "base/sort.h"
#include "kernels/lanes.h"

enum { FEWEST_SAMPLED = 32, MOST_SAMPLED = 480, INNER_RANK = 2, OUTER_RANK = 16 };

/* ln(outer / inner), for the distances of those two ranks, is this over the dimension on average.
 */
#define RANKS_LOG_RATIO 2.32

typedef struct {
    np_problem *problem;
    const np_coder *coder;
    np_survey *survey;
    np_bounds *bounds; /* a row for each probe */
    np_item *ranking;  /* room to rank one row */
} survey_job;

static np_bounds bound(const np_coder *coder, const np_survey *survey, const np_codes codes[2],
                       size_t probe, size_t sampled) {
    if (survey->one_set && survey->rows[0][probe] == survey->rows[1][sampled])
        return (np_bounds){NAN, INFINITY};
    return np_bound_points(coder, &codes[0], probe, &codes[1], sampled);
}

/* Ranks count from 1. */
static double distance_of_rank(const survey_job *job, double rank) {
    size_t count = job->survey->counts[1];
    if (rank > (double)count)
        return INFINITY;
    size_t place = (size_t)ceil(rank) - 1;
    np_select(&job->problem->call, job->ranking, count, place);
    return np_from_bits(job->ranking[place].key);
}

static double length_of(const np_coder *coder, double distance) {
    return coder->space.geometry->is_cosine ? sqrt(distance) : distance;
}

/* Adds a probe's pairs to the counts of those that pass and are unsure. */
static void tally_probe(np_survey *survey, const np_bounds *bounds, double limit, double wanted) {
    double passing = 0, straddling = 0;
    for (size_t at = 0; at < survey->counts[1]; at++) {
        passing += bounds[at].low <= limit;
        straddling += bounds[at].low <= limit && limit < bounds[at].high;
    }
    survey->passing += passing;
    survey->unsure += np_max(straddling, passing - ceil(wanted));
}

/* Floats lose about 2^-20 of the points' squared lengths, and so let more through. */
static void tally_screened(const survey_job *job, size_t probe, const np_bounds *bounds) {
    np_survey *survey = job->survey;
    np_code_size size = survey->codes[0].sizes[probe];
    double length = size.step * job->coder->inverse_scale, limit = survey->limits[probe];
    double lost = job->coder->space.norm == NP_L2 ? 0x1p-19 * length * length * size.square : 0;
    limit = job->coder->space.geometry->is_cosine ? limit + lost / 2 : sqrt(limit * limit + lost);
    for (size_t at = 0; at < survey->counts[1]; at++)
        survey->screened += bounds[at].low <= limit;
}

/* A tree compares a point with those within about its search's radius plus a leaf's. Both lie below
 * the sample's resolution, and are scaled down from a rank in it by the data's own dimension. */
static void tally_near(const survey_job *job, const double *outer, double inverse_dimension,
                       double share_sampled, double partners) {
    np_survey *survey = job->survey;
    double to_leaf = pow(NP_LEAF_SIZE * share_sampled / OUTER_RANK, inverse_dimension);
    double to_partners = pow(partners * share_sampled / OUTER_RANK, inverse_dimension);
    for (size_t probe = 0; probe < survey->counts[0]; probe++) {
        double radius = length_of(job->coder, survey->limits[probe]);
        if (isfinite(partners))
            radius = np_min(radius, outer[probe] * to_partners);
        survey->reach += radius / (double)survey->counts[0];
        radius += outer[probe] * to_leaf;
        const np_bounds *bounds = job->bounds + probe * survey->counts[1];
        for (size_t at = 0; at < survey->counts[1]; at++)
            survey->near += length_of(job->coder, bounds[at].low) <= radius;
    }
}

static void tally(const survey_job *job, const np_need *need, double share_sampled) {
    np_survey *survey = job->survey;
    double outer[NP_MAX_PROBES] = {0}, log_ratios = 0, wanted = need->partners * share_sampled;
    for (size_t probe = 0; probe < survey->counts[0] && np_keep_going(&job->problem->call);
         probe++) {
        np_bounds *bounds = job->bounds + probe * survey->counts[1];
        for (size_t at = 0; at < survey->counts[1]; at++) {
            bounds[at] = bound(job->coder, survey, survey->codes, probe, at);
            job->ranking[at] = (np_item){np_bits(bounds[at].high), at};
        }
        double radius = need->radii[survey->rows[0][probe] * need->radius_stride];
        survey->limits[probe] = np_min(radius, distance_of_rank(job, wanted));
        tally_probe(survey, bounds, survey->limits[probe], wanted);
        tally_screened(job, probe, bounds);
        outer[probe] = length_of(job->coder, distance_of_rank(job, OUTER_RANK));
        double ratio = outer[probe] / length_of(job->coder, distance_of_rank(job, INNER_RANK));
        log_ratios += np_min(log(ratio), RANKS_LOG_RATIO);
    }
    if (np_ok(&job->problem->call))
        tally_near(job, outer, log_ratios / (double)survey->counts[0] / RANKS_LOG_RATIO,
                   share_sampled, need->partners);
    double pairs = (double)survey->counts[0] * (double)survey->counts[1];
    survey->screened /= pairs;
    survey->passing /= pairs;
    survey->unsure /= pairs;
    survey->near /= pairs;
}

bool np_take_survey(np_problem *problem, const np_coder *coder, const size_t sets[2],
                    const np_need *need, np_survey *survey) {
    np_call *call = &problem->call;
    double affordable = np_min(sqrt((double)problem->pair_count) / 16, MOST_SAMPLED);
    size_t wanted[2] = {(size_t)np_min(np_max(affordable / 4, 8), NP_MAX_PROBES),
                        (size_t)np_max(affordable, FEWEST_SAMPLED)};
    *survey = (np_survey){.one_set = !problem->two_sets};
    for (size_t side = 0; side < 2; side++) {
        size_t all = problem->sets[sets[side]].count;
        size_t count = survey->counts[side] = np_min_size(wanted[side], all);
        uint32_t *rows = survey->rows[side] = np_allocate(call, count, sizeof *rows);
        for (size_t at = 0; rows && at < count; at++)
            rows[at] = (uint32_t)np_stratified(at, count, all);
        if (!rows ||
            !np_encode_points(problem, coder, sets[side], rows, count, &survey->codes[side]))
            return false;
    }
    survey_job job = {problem, coder, survey,
                      np_allocate(call, survey->counts[0] * survey->counts[1], sizeof *job.bounds),
                      np_allocate(call, survey->counts[1], sizeof *job.ranking)};
    if (!job.bounds || !job.ranking)
        return false;
    tally(&job, need, (double)survey->counts[1] / (double)problem->sets[sets[1]].count);
    np_free(call, job.bounds);
    np_free(call, job.ranking);
    return np_ok(call);
}

void np_free_survey(np_call *call, const np_survey *survey) {
    for (size_t side = 0; side < 2; side++) {
        np_free(call, survey->rows[side]);
        np_free_codes(call, &survey->codes[side]);
    }
}

/* Narrow codes pass about what wide ones would at a limit that is longer by two errors. */
static void try_narrow(np_call *call, const np_coder *coder, const np_narrow_kernels *kernels,
                       const np_survey *survey, const np_codes *probes,
                       double reaches[NP_MAX_PROBES], double *share) {
    const double LEAST_SHARE = 1e-3, MOST_SHARE = 0.5;
    np_narrow_codes narrow;
    double logarithms = 0;
    if (!np_narrow_points(call, kernels, probes, survey->counts[0], &narrow))
        return;
    for (size_t probe = 0; probe < survey->counts[0]; probe++) {
        double error = narrow.sizes[probe].error,
               length = np_length_of_distance(coder, survey->limits[probe]);
        reaches[probe] = np_distance_of_length(coder, length + 2 * error);
        logarithms += log(fmin(fmax(error / length, LEAST_SHARE), MOST_SHARE));
    }
    np_free_narrow_codes(call, &narrow);
    *share = exp(logarithms / (double)survey->counts[0]);
}

np_passing np_share_passing(np_call *call, const np_coder *coder, const np_narrow_kernels *kernels,
                            const np_axes *axes, size_t size, const np_survey *survey) {
    np_codes codes[2] = {survey->codes[0], survey->codes[1]};
    bool projects = size < coder->space.axes;
    for (size_t side = 0; side < 2 && projects; side++)
        if (!np_project(call, coder, axes, &survey->codes[side], survey->counts[side], size,
                        &codes[side]))
            return (np_passing){1, 1, 1};
    np_passing passing = {0};
    double reaches[NP_MAX_PROBES] = {0}, each = 1 / (double)(survey->counts[0] * survey->counts[1]);
    if (kernels)
        try_narrow(call, coder, kernels, survey, codes, reaches, &passing.narrow_share);
    for (size_t probe = 0; probe < survey->counts[0]; probe++)
        for (size_t at = 0; at < survey->counts[1]; at++) {
            double low = bound(coder, survey, codes, probe, at).low;
            passing.wide += each * (low <= survey->limits[probe]);
            passing.narrow += each * (low <= reaches[probe]);
        }
    for (size_t side = 0; side < 2 && projects; side++)
        np_free_codes(call, &codes[side]);
    return passing;
}
