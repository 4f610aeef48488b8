/* Section 3.1's delta-covering, without a floor function. The paper recurses into each subset in
 * turn; this takes all the subsets through one axis at a time, to the same effect. */
#include "base/memory.h"
#include "base/threads.h"
#include "published/lenhof_smid/lenhof_smid.h"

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
    for (size_t place = 0, end = 0; place < end || np_next_stretch(set->call, &end, count);
         place++) {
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
    for (size_t place = 0, end = 0; place < end || np_next_stretch(set.call, &end, set.count);
         place++) {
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

bool np_ls_cover_sequentially(const np_ls_arrays *arrays, double delta, np_ls_covering *covering) {
    const np_point_set *set = &arrays->set;
    if (!covering->scratch) {
        covering->scratch = np_allocate(set->call, set->count, 2 * sizeof(uint32_t));
        np_touch_pages(set->call, covering->scratch, set->count * sizeof(uint32_t));
    }
    if (!covering->scratch)
        return false;
    uint32_t *scratch = covering->scratch;
    construction job = {arrays, covering, delta, 0, scratch, scratch + set->count};

    for (size_t begin = 0, end = 0; np_next_stretch(set->call, &end, set->count); begin = end) {
        memcpy(covering->points + begin, arrays->links + begin, (end - begin) * sizeof(uint32_t));
        for (size_t place = begin; place < end; place++)
            covering->breaks[place] = NP_LS_SAME_CUBE;
    }
    covering->breaks[0] = 0;
    if (!np_ok(set->call) || !cut_subsets(&job))
        return false;
    for (job.axis = 1; job.axis < set->dimension && covering->sigma > 0; job.axis++)
        if (!sort_subsets(&job) || !cut_subsets(&job))
            return false;
    return true;
}
