/* Section 4.1's delta-covering. It cuts each axis into slabs on its own, so that every block of a
 * sorted array can go to a different processor. A cube is then a vector of slab numbers. */
#include "base/memory.h"
#include "engines/published/lenhof_smid/slab_vectors.h"

typedef struct {
    np_ls_slabs slabs;
    np_ls_vectors *vectors;
} construction;

/* The first covering allocates for all. */
static construction *construction_for(const np_ls_arrays *arrays, np_ls_covering *covering) {
    if (covering->scratch)
        return covering->scratch;
    construction *job = np_allocate(arrays->set.call, 1, sizeof *job);
    if (!job || !np_ls_slabs_open(arrays, &job->slabs))
        return NULL;
    job->vectors = np_ls_vectors_open(&job->slabs);
    return covering->scratch = job->vectors ? job : NULL;
}

bool np_ls_cover_in_parallel(const np_ls_arrays *arrays, double delta, np_ls_covering *covering) {
    construction *job = construction_for(arrays, covering);

    /* Step 1: mark each point that is at least delta past the one before it. */
    if (!job || !np_ls_mark_gaps(&job->slabs, delta))
        return false;

    /* Step 2: find for each block the rightmost marked point to its left. */
    np_ls_find_marks_to_the_left(&job->slabs);

    /* Step 3: lay slabs end to end from each marked point, a block at a time. */
    if (!np_ls_lay_slabs(&job->slabs))
        return false;

    /* Step 4: rank the slabs, which gives each point a vector of slab numbers. */
    np_ls_rank_slabs(&job->slabs);

    /* Step 5: sort the vectors as integers. How often each occurs gives Sigma. */
    return np_ls_sort_vectors(job->vectors, covering);
}
