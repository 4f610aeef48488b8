/* Builds the sorted arrays A_1 to A_D of section 3.1's initialization. */
#include "base/memory.h"
#include "base/threads.h"
#include "engines/published/lenhof_smid/lenhof_smid.h"

typedef struct {
    const np_ls_arrays *arrays;
    const np_item *order; /* NULL for the first axis, along which the points are numbered */
    size_t axis;
} array_job;

static void fill_array(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const array_job *job = context;
    const np_ls_arrays *arrays = job->arrays;
    size_t offset = job->axis * arrays->set.count;
    for (size_t place = begin; place < end; place++) {
        size_t point = job->order ? (size_t)job->order[place].tie : place;
        /* Adding 0 turns -0 into 0. */
        arrays->coordinates[offset + place] = np_row(&arrays->set, point)[job->axis] + 0;
        if (arrays->parallel)
            arrays->links[offset + point] = (uint32_t)place;
        else
            arrays->links[offset + place] = (uint32_t)point;
    }
}

bool np_ls_build_arrays(const np_point_set *set, np_ls_arrays *arrays) {
    np_call *call = set->call;
    arrays->set = *set;
    arrays->parallel = np_workers(call, INFINITY, 1) > 1;
    arrays->workers = np_workers(call, (double)set->count, 4 * NP_LS_BLOCK);
    arrays->blocks = np_divide_up(set->count, NP_LS_BLOCK);
    arrays->coordinates = np_allocate(call, set->count, set->dimension * sizeof(double));
    arrays->links = np_allocate(call, set->count, set->dimension * sizeof(uint32_t));
    for (size_t axis = 0; axis < set->dimension && np_ok(call); axis++) {
        np_item *order = axis ? np_order_along(set, axis) : NULL;
        if (order && arrays->parallel)
            np_touch_pages(call, arrays->links + axis * set->count, set->count * sizeof(uint32_t));
        array_job job = {arrays, order, axis};
        np_parallel_ranges(call, arrays->workers, set->count, NP_LS_BLOCK, fill_array, &job);
        np_free(call, order);
    }
    return np_ok(call);
}
