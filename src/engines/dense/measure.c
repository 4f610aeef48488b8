/* Gives pairs that the codes could not settle their one distance, from the caller's own rows. */
#include "engines/dense/measure.h"

#include "engines/dense/sums.h"

size_t np_filter_hits(const np_condition *condition, const _Atomic uint64_t *limits,
                      size_t limit_stride, np_dense_hit *hits, size_t count) {
    double limit = limit_stride ? INFINITY : np_from_bits(*limits);
    size_t kept = 0;
    for (size_t at = 0; at < count; at++) {
        np_dense_hit hit = hits[at];
        double radii = np_radii_of(condition, hit.i, hit.j);
        hit.distance = (np_bounds){hit.distance.low - radii, hit.distance.high - radii};
        hits[kept] = hit;
        kept += hit.distance.low <= limit && !np_share_color(condition, hit.i, hit.j);
    }
    return kept;
}

static double radii_of(const np_dense_worker *worker, const np_dense_hit *hit) {
    return np_radii_of(&worker->search->problem->condition, hit->i, hit->j);
}

static bool are_identical(const np_dense_worker *worker, const np_dense_hit *hit) {
    const nearpair_points *sets = worker->search->problem->sets;
    size_t size = np_type_size(sets->type);
    return hit->distance.low == -radii_of(worker, hit) && sets[0].type == sets[1].type &&
           sets[0].axis_stride == (ptrdiff_t)size && sets[1].axis_stride == (ptrdiff_t)size &&
           !memcmp(np_address_of(&sets[0], hit->i), np_address_of(&sets[1], hit->j),
                   sets->dimension * size);
}

/* A point that is i in consecutive pairs is read once. */
static void measure_together(const np_dense_worker *worker, np_dense_hit *const *hits,
                             size_t count) {
    const np_coder *coder = &worker->search->coder;
    const nearpair_points *sets = worker->search->problem->sets;
    const double *a[NP_PAIRS_AT_ONCE], *b[NP_PAIRS_AT_ONCE];
    size_t axes = coder->space.axes, read = 0;
    for (size_t at = 0; at < count; at++) {
        if (at > 0 && hits[at]->i == hits[at - 1]->i) {
            a[at] = a[at - 1];
        } else {
            a[at] = worker->rows + read * axes;
            np_widen_row(coder, &sets[0], hits[at]->i, worker->rows + read++ * axes);
        }
        b[at] = worker->rows + read * axes;
        np_widen_row(coder, &sets[1], hits[at]->j, worker->rows + read++ * axes);
    }
    coder->normalize(&coder->space, worker->rows, read);
    double distances[NP_PAIRS_AT_ONCE];
    np_open_distances(&coder->space, a, b, count, distances);
    for (size_t at = 0; at < count; at++) {
        distances[at] -= radii_of(worker, hits[at]);
        NP_ASSERT(hits[at]->distance.low <= distances[at] &&
                  distances[at] <= hits[at]->distance.high);
        hits[at]->distance = (np_bounds){distances[at], distances[at]};
    }
}

void np_dense_measure(const np_dense_worker *worker, np_dense_hit *hits, size_t count) {
    const nearpair_points *sets = worker->search->problem->sets;
    np_dense_hit *waiting[NP_PAIRS_AT_ONCE];
    size_t waiting_count = 0;
    for (np_dense_hit *hit = hits; hit < hits + count; hit++) {
        if (hit->distance.low == hit->distance.high)
            continue;
        if (are_identical(worker, hit)) {
            hit->distance.high = hit->distance.low;
            continue;
        }
        np_prefetch_row(&sets[1], hit->j);
        waiting[waiting_count++] = hit;
        if (waiting_count == NP_PAIRS_AT_ONCE) {
            measure_together(worker, waiting, waiting_count);
            waiting_count = 0;
        }
    }
    if (waiting_count > 0)
        measure_together(worker, waiting, waiting_count);
}

/* Hits come row by row, so the row is the one to hold in normal form. */
void np_dense_tighten(const np_dense_worker *worker, np_dense_hit *hit) {
    const np_dense_search *search = worker->search;
    const np_coder *coder = &search->coder;
    if (hit->distance.low == hit->distance.high || coder->space.norm != NP_L2 || search->direct)
        return;
    const nearpair_points *sets = search->problem->sets;
    bool swapped = search->sets[0] > search->sets[1];
    size_t column = swapped ? hit->j : hit->i, row = swapped ? hit->i : hit->j;
    np_held_row *held = worker->held;
    if (held->number != row)
        np_row_is_valid(coder, &sets[search->sets[1]], held->number = row, held->point);
    np_bounds tight = np_bound_by_sum(
        coder, np_plain_row_of(coder, &sets[search->sets[0]], column, worker->rows, held->zeros),
        held->point);
    if (tight.low < tight.high && tight.high < INFINITY)
        hit->distance =
            (np_bounds){tight.low - radii_of(worker, hit), tight.high - radii_of(worker, hit)};
}
