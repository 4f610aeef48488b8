/* Nearest neighbours from a leaf's halo. A few points give each row an upper limit; all the points
 * in the box round those limits are then collected, and compared with every row as floats.
 *
 * The floats put the leaf in the unit cube, so rounding moves a distance d by less than
 * e = 2^-22 (1 + d), which has room for the rounding of a periodic shift up to LONGEST_SHIFT. A tag
 * changes a key by a share of 2^-13. As (d + 2e)^2 <= d^2 (1 + m) + 4e^2 (1 + 1/m), with m = 2^-12
 * a point is surely farther than the k-th if its key is over the k-th's times NP_HALO_MARGIN, plus
 * ROUNDING_FLOOR, with the space's own margin on top. So is one outside the box, which errs by
 * under e.
 */
#include "engines/tree/neighbors/halo.h"

#include "base/memory.h"
#include "engines/tree/neighbors/halo_lists.h"
#include "engines/tree/neighbors/overlap.h"

#define ROUNDING_FLOOR 0x1p-29
#define LONGEST_SHIFT 0x1p24 /* in these units */
#define FIRST_PADDING 0.125

enum { PADDINGS = 7 /* each twice the last */, MOST_SKIPPED = 16 };

struct np_halo_engine {
    np_halo halo;
    double greatest_key; /* of max_distance */
    /* After several failures in a row, some leaves go straight to the walk. */
    size_t failures, leaves_to_skip;
};

typedef struct {
    np_halo *halo;
    const np_search *search;
    const np_node *leaf;
    double unit; /* the leaf's longest side */
    bool wrapped;
} halo_search;

np_halo_engine *np_new_halo_engine(const np_search *search, size_t k, double max_distance) {
    const np_space *space = search->space;
    NP_ASSERT(space->axes <= 3 && space->columns <= NP_MAX_HALO_COLUMNS && k < NP_MAX_HALO_SLOTS);
    np_halo_engine *engine = np_allocate_zeroed(search->call, 1, sizeof *engine);
    if (engine) {
        engine->halo.axes = space->axes;
        engine->halo.columns = space->columns;
        engine->halo.k = k;
        engine->halo.starts_with_rows = !search->two_sets;
        engine->greatest_key = np_limit_at(space, max_distance).outside;
    }
    return engine;
}

/* Fails if the leaf is too small or too large for squares, or smaller than keys can resolve; or
 * if the greatest key is so small beside it that a walk would soon be over. */
static bool take_rows(halo_search *job, double greatest_key) {
    np_halo *halo = job->halo;
    const np_node *leaf = job->leaf;
    for (size_t axis = 0; axis < halo->axes; axis++)
        job->unit = np_max(job->unit, leaf->box[halo->axes + axis] - leaf->box[axis]);
    double square = job->unit * job->unit;
    double space_floor = 2 * np_key_margin_of(job->search->space).floor;
    if (!np_sum_is_safe(square) || space_floor > square || greatest_key < square / 64)
        return false;

    halo->key_floor = (float)(ROUNDING_FLOOR + space_floor / square);
    halo->row_count = leaf->count;
    halo->count = 0;
    np_leaf rows = np_leaf_of(&job->search->trees[0], leaf);
    job->search->kernels->halo->collect(halo, &rows, leaf->begin, leaf->box);
    job->search->kernels->halo->round(halo, 0, leaf->box, 1 / job->unit);
    for (size_t axis = 0; axis < halo->axes; axis++) {
        for (size_t at = 0; at < NP_MAX_FLOAT_LANES; at++) /* idle lanes repeat a row */
            halo->rounded[axis][leaf->count + at] = halo->rounded[axis][0];
        memcpy(halo->rows[axis], halo->rounded[axis], sizeof halo->rows[axis]);
    }
    return true;
}

/* Adds the points that `shift` moves into a box. */
static bool collect_image(const halo_search *job, const double *box, const double *shift) {
    np_halo *halo = job->halo;
    const np_tree *tree = &job->search->trees[1];
    size_t axes = halo->axes, first = halo->count;
    double moved[6], origin[3];
    for (size_t axis = 0; axis < axes; axis++) {
        if (fabs(shift[axis]) > LONGEST_SHIFT * job->unit)
            return false;
        moved[axis] = box[axis] - shift[axis];
        moved[axes + axis] = box[axes + axis] - shift[axis];
        origin[axis] = job->leaf->box[axis] - shift[axis];
    }
    np_overlap met;
    if (!np_find_overlap(tree, axes, moved, halo->k, &met))
        return false;
    for (size_t at = 0; at < met.count; at++) {
        const np_node *other = met.leaves[at];
        if (other == job->leaf) /* the box is too small to hold another image of it */
            continue;
        np_prefetch_indices(tree, other->begin);
        np_leaf points = np_leaf_of(tree, other);
        job->search->kernels->halo->collect(halo, &points, other->begin, moved);
        if (halo->count > NP_HALO_SIZE)
            return false;
    }
    job->search->kernels->halo->round(halo, first, origin, 1 / job->unit);
    return true;
}

/* Makes the halo the points in a box, in the floats' units. In one set the rows stay first. */
static bool collect_within(halo_search *job, const float *wanted) {
    np_halo *halo = job->halo;
    size_t axes = halo->axes;
    double box[6], shifts[NP_MAX_SHIFTS][3];
    for (size_t axis = 0; axis < axes; axis++) {
        box[axis] = job->leaf->box[axis] + wanted[axis] * job->unit;
        box[axes + axis] = job->leaf->box[axis] + wanted[axes + axis] * job->unit;
    }
    size_t images = np_list_images(job->search->space, box, shifts);
    job->wrapped = images > 1;
    halo->count = halo->starts_with_rows ? halo->row_count : 0;
    for (size_t image = 0; image < images; image++)
        if (!collect_image(job, box, shifts[image]))
            return false;
    return images > 0;
}

/* For rows that are too few to limit each other, or are of another set. Sets the box it took. */
static bool collect_enough(halo_search *job, float *taken) {
    const np_halo *halo = job->halo;
    const double *box = job->leaf->box;
    for (unsigned doublings = 0; doublings < PADDINGS; doublings++) {
        double padding = FIRST_PADDING * (1u << doublings);
        for (size_t axis = 0, axes = halo->axes; axis < axes; axis++) {
            taken[axis] = (float)-padding;
            taken[axes + axis] = (float)((box[axes + axis] - box[axis]) / job->unit + padding);
        }
        if (!collect_within(job, taken))
            return false;
        if (halo->count > np_candidate_limit(halo))
            return true;
    }
    return false;
}

static bool needs_more(const np_halo *halo, const float *taken) {
    bool past = false;
    for (size_t axis = 0, axes = halo->axes; axis < axes; axis++)
        past |=
            (halo->needed[axis] < taken[axis]) | (halo->needed[axes + axis] > taken[axes + axis]);
    return past;
}

/* Whether many rows' neighbours are too near for floats to rank, yet not their duplicates. */
static bool is_too_tight(const np_halo *halo) {
    uint32_t too_near = 0;
    for (size_t row = 0; row < halo->row_count; row++) {
        float key = halo->slots[halo->k][row];
        too_near += (key > 2 * NP_LEAST_HALO_KEY) & (key < 8 * halo->key_floor);
    }
    return too_near > halo->row_count / 4;
}

static bool fill_shortlists(halo_search *job) {
    np_halo *halo = job->halo;
    bool rows_are_enough = halo->starts_with_rows && halo->row_count > halo->k;
    float taken[6] = {0};
    if (!rows_are_enough && !collect_enough(job, taken))
        return false;
    double side = job->unit * (1 - taken[0]); /* no row's k-th is farther along any axis */
    np_key_margin margin = np_key_margin_of(job->search->space);
    halo->key_factor = (float)(NP_HALO_MARGIN * np_key_factor(margin, 3 * side * side));
    job->search->kernels->halo->search(halo, 0);
    if (is_too_tight(halo))
        return false;
    if (!rows_are_enough && !needs_more(halo, taken))
        return true;
    if (!collect_within(job, halo->needed))
        return false;
    job->search->kernels->halo->search(halo, rows_are_enough ? halo->row_count : 0);
    return true;
}

bool np_find_in_halo(np_halo_engine *engine, np_worker *worker, const np_node *leaf,
                     const np_lists *lists) {
    if (engine->leaves_to_skip > 0) {
        engine->leaves_to_skip--;
        return false;
    }
    np_halo *halo = &engine->halo;
    halo_search job = {.halo = halo, .search = worker->search, .leaf = leaf};
    bool is_filled = take_rows(&job, engine->greatest_key) && fill_shortlists(&job);
    worker->scratch.distances += is_filled ? leaf->count * halo->count : 0;
    bool is_found = is_filled && np_read_halo(halo, worker, leaf, job.wrapped, lists);
    engine->failures = is_found ? 0 : engine->failures + 1;
    engine->leaves_to_skip = np_min_size(engine->failures / 3, MOST_SKIPPED);
    return is_found;
}
