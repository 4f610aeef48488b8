/* Slabs lie end to end from each marked point, so any block can work out where its own begin. */
#include "engines/published/lenhof_smid/slabs.h"

#include "base/memory.h"
#include "base/threads.h"

bool np_ls_slabs_open(const np_ls_arrays *arrays, np_ls_slabs *slabs) {
    const np_point_set *set = &arrays->set;
    *slabs = (np_ls_slabs){.arrays = arrays,
                           .tallies_per_axis = np_divide_up(set->count, NP_LS_TALLY_PLACES)};
    slabs->tallies =
        np_allocate(set->call, slabs->tallies_per_axis, set->dimension * sizeof *slabs->tallies);
    slabs->marks = np_allocate(set->call, arrays->blocks, set->dimension * sizeof(uint32_t));
    return np_ok(set->call);
}

typedef struct {
    const double *array;
    np_ls_tally *tallies; /* the block's own */
    size_t begin, end;
} block_view;

static block_view view_block(const np_ls_slabs *slabs, size_t block) {
    const np_ls_arrays *arrays = slabs->arrays;
    size_t axis = block / arrays->blocks, begin = block % arrays->blocks * NP_LS_BLOCK;
    return (block_view){arrays->coordinates + axis * arrays->set.count,
                        slabs->tallies + axis * slabs->tallies_per_axis +
                            begin / NP_LS_TALLY_PLACES,
                        begin, np_min_size(begin + NP_LS_BLOCK, arrays->set.count)};
}

static inline double length(const np_ls_slabs *slabs, double from, double to) {
    return to * slabs->scale - from * slabs->scale;
}

/* Step 1: a place is marked if a whole slab fits in the gap before it. Place 0 always is. */
static inline bool is_marked(const np_ls_slabs *slabs, const double *array, size_t place) {
    return length(slabs, array[place - 1], array[place]) >= slabs->width;
}

static void find_last_mark(void *context, size_t block, size_t worker) {
    (void)worker;
    const np_ls_slabs slabs = *(const np_ls_slabs *)context;
    block_view view = view_block(&slabs, block);
    size_t place = view.end - 1, first = np_max_size(view.begin, 1);
    /* A block narrower than a slab, with the gap before it, has no mark. */
    if (length(&slabs, view.array[first - 1], view.array[place]) < slabs.width)
        place = 0;
    while (place >= first && !is_marked(&slabs, view.array, place))
        place--;
    slabs.marks[block] = place >= first ? (uint32_t)place : 0;
}

/* floor(offset / width) by binary search, as step 3 has it. No gap since the mark is a whole
 * width, so the answer is at most the number of places since then. */
static double whole_widths(double offset, double width, size_t places) {
    size_t low = 0, high = places + 1;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        *((double)middle * width <= offset ? &low : &high) = middle;
    }
    return (double)low;
}

/* Step 3: notes the places at which a new slab begins. */
static void cut_block(void *context, size_t block, size_t worker) {
    (void)worker;
    const np_ls_slabs slabs = *(const np_ls_slabs *)context;
    block_view view = view_block(&slabs, block);
    const double *array = view.array;
    size_t previous = view.begin ? view.begin - 1 : 0, mark = slabs.marks[block];
    double anchor = array[mark];
    double next_edge =
        1 + whole_widths(length(&slabs, anchor, array[previous]), slabs.width, previous - mark);
    memset(view.tallies, 0,
           np_divide_up(view.end - view.begin, NP_LS_TALLY_PLACES) * sizeof *view.tallies);
    for (size_t place = previous + 1; place < view.end; place++) {
        if (is_marked(&slabs, array, place)) {
            anchor = array[place];
            next_edge = 1;
        } else if (length(&slabs, anchor, array[place]) >= next_edge * slabs.width) {
            while (length(&slabs, anchor, array[place]) >= next_edge * slabs.width)
                next_edge++;
        } else {
            continue;
        }
        view.tallies[(place - view.begin) / NP_LS_TALLY_PLACES].begins |=
            (uint32_t)1 << place % NP_LS_TALLY_PLACES;
    }
}

static bool for_each_block(np_ls_slabs *slabs, np_task_fn run) {
    const np_ls_arrays *arrays = slabs->arrays;
    return np_parallel(arrays->set.call, arrays->workers, arrays->set.dimension * arrays->blocks,
                       run, slabs);
}

bool np_ls_mark_gaps(np_ls_slabs *slabs, double delta) {
    /* The scale keeps a run of huge slabs from overflowing. Slabs are a little narrow, because an
     * edge 2^32 widths from its mark is rounded by up to 2^-20 of a width. */
    slabs->scale = delta > 0x1p900 ? 0.25 : 1;
    slabs->width = delta * slabs->scale * (1 - 0x1p-16);
    return for_each_block(slabs, find_last_mark);
}

/* With so few blocks, a running maximum does the work of the paper's tree. */
void np_ls_find_marks_to_the_left(np_ls_slabs *slabs) {
    const np_ls_arrays *arrays = slabs->arrays;
    for (size_t axis = 0; axis < arrays->set.dimension; axis++) {
        uint32_t *marks = slabs->marks + axis * arrays->blocks, last = 0;
        for (size_t block = 0; block < arrays->blocks; block++) {
            uint32_t own = marks[block];
            marks[block] = last;
            last = own > last ? own : last;
        }
    }
}

bool np_ls_lay_slabs(np_ls_slabs *slabs) {
    return for_each_block(slabs, cut_block);
}

void np_ls_rank_slabs(np_ls_slabs *slabs) {
    for (size_t axis = 0; axis < slabs->arrays->set.dimension; axis++) {
        np_ls_tally *tallies = slabs->tallies + axis * slabs->tallies_per_axis;
        for (uint32_t at = 0, total = 0; at < slabs->tallies_per_axis; at++) {
            tallies[at].before = total;
            total += np_ls_count_bits(tallies[at].begins);
        }
    }
}
