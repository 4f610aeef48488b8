/* Section 3.1's delta-covering, without a floor function. The paper recurses into each subset in
 * turn; this takes all the subsets through one axis at a time, to the same effect. */
#include "base/memory.h"
#include "base/threads.h"
#include "engines/published/lenhof_smid/lenhof_smid.h"

enum { AHEAD = 16 };

typedef struct {
    const np_ls_arrays *arrays;
    np_ls_covering *covering;
    double delta;
    size_t axis;
    uint32_t *subset_of; /* for each point */
    uint32_t *list_ends; /* for each subset, the place for its next point */
} construction;

/* Step 2: walks along A_axis, and stores each point at the end of its subset's list. */
static bool sort_subsets(const construction *job) {
    const np_point_set *set = &job->arrays->set;
    const uint32_t *sorted = job->arrays->links + job->axis * set->count;
    uint32_t *points = job->covering->points;
    size_t count = set->count;
    for (NP_EACH(place, count, set->call)) {
        __builtin_prefetch(job->subset_of + sorted[np_min_size(place + AHEAD, count - 1)]);
        points[job->list_ends[job->subset_of[sorted[place]]]++] = sorted[place];
    }
    return np_ok(set->call);
}

/* Step 1: walks along each list and cuts it into delta-intervals, which become the new subsets.
 * An interval starts at its first point, not at a sum of deltas, so that no edge is rounded. */
static bool cut_subsets(const construction *job) {
    const np_point_set set = job->arrays->set;
    const uint32_t *points = job->covering->points;
    uint32_t *breaks = job->covering->breaks;
    uint32_t axis = (uint32_t)job->axis, subsets = 0, subset_start = 0;
    uint64_t sigma = 0;
    double edge = 0, delta = job->delta;
    for (NP_EACH(place, set.count, set.call)) {
        __builtin_prefetch(np_row(&set, points[np_min_size(place + AHEAD, set.count - 1)]) + axis);
        double coordinate = np_row(&set, points[place])[axis];
        if (breaks[place] != NP_LS_SAME_CUBE || coordinate - edge >= delta) {
            breaks[place] = breaks[place] < axis ? breaks[place] : axis;
            edge = coordinate;
            job->list_ends[subsets++] = subset_start = (uint32_t)place;
        }
        if (axis + 1 < set.dimension)
            job->subset_of[points[place]] = subsets - 1;
        sigma += place - subset_start;
    }
    job->covering->sigma = sigma;
    return np_ok(set.call);
}

/* At first there is one subset, and its list is A_1. */
static bool start_as_one_subset(construction *job) {
    const np_point_set *set = &job->arrays->set;
    np_ls_covering *covering = job->covering;
    if (!covering->scratch) {
        covering->scratch = np_allocate(set->call, set->count, 2 * sizeof(uint32_t));
        np_touch_pages(set->call, covering->scratch, set->count * sizeof(uint32_t));
    }
    if (!covering->scratch)
        return false;
    job->subset_of = covering->scratch;
    job->list_ends = job->subset_of + set->count;
    np_ls_fill_cube(set->call, covering, 0, set->count);
    return np_ok(set->call);
}

bool np_ls_cover_sequentially(const np_ls_arrays *arrays, double delta, np_ls_covering *covering) {
    construction job = {.arrays = arrays, .covering = covering, .delta = delta, .axis = 0};
    if (!start_as_one_subset(&job) || !cut_subsets(&job))
        return false;
    /* Once no two points share a subset, further axes have nothing to cut. */
    for (job.axis = 1; job.axis < arrays->set.dimension && covering->sigma > 0; job.axis++)
        if (!sort_subsets(&job) || !cut_subsets(&job))
            return false;
    return true;
}
