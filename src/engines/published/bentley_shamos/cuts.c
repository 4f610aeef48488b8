/* Places a cut plane. */
#include "engines/published/bentley_shamos/cuts.h"

np_bs_cut np_bs_median_cut(const np_point_set *set, const np_bs_collection *collection) {
    (void)set;
    return (np_bs_cut){.list = 0, .rank = collection->count / 2};
}

/* The k c N^(1-1/k) points of Theorem 5, with c = 4 * 3^(k-1). That is more than all of them until
 * N is large, so it is capped at N/2. */
static size_t window_size(size_t count, size_t dimension) {
    enum { ALWAYS_CAPPED = 2304 /* 24 sqrt(N) = N / 2 */ };
    size_t cap = count / 2;
    if (count <= ALWAYS_CAPPED)
        return cap;
    double k = (double)dimension, c = 4 * pow(3, k - 1);
    return (size_t)np_min(k * c * pow((double)count, 1 - 1 / k), (double)cap);
}

/* The first rank after `low`, and at most `high`, that lies above the mean of those two. */
static size_t rank_of_mean(const np_point_set *set, np_bs_list list, size_t low, size_t high) {
    double from = np_bs_coordinate(set, list, low), to = np_bs_coordinate(set, list, high);
    if (from == to)
        return (low + high + 1) / 2;
    while (high - low > 1) {
        size_t middle = (low + high) / 2;
        if (np_bs_coordinate(set, list, middle) > from / 2 + to / 2)
            high = middle;
        else
            low = middle;
    }
    return high;
}

/* Theorem 8's scan: among the windows of contiguous points that leave N/4k on either side, find the
 * one that projects onto the longest interval, and cut that interval in the middle. It serves
 * Theorem 6 too, which asks for any interval of at least 2 delta. */
np_bs_cut np_bs_sparse_cut(const np_point_set *set, const np_bs_collection *collection) {
    enum { STEPS_PER_WINDOW = 4 };
    size_t count = collection->count, window = window_size(count, collection->k);
    size_t margin = np_divide_up(count, np_min_size(4 * collection->k, NP_BS_LEAST_SHARE));
    size_t stride = np_divide_up(window, STEPS_PER_WINDOW), last_start = count - margin - window;
    size_t best_list = 0, best_start = margin;
    double longest = -1;
    for (size_t list = 0; list < collection->k; list++)
        for (size_t step = margin; step < last_start + stride; step += stride) {
            size_t start = np_min_size(step, last_start);
            double interval = np_bs_interval(set, collection->lists[list], start, start + window);
            if (interval > longest) {
                longest = interval;
                best_list = list;
                best_start = start;
            }
        }
    np_bs_list list = collection->lists[best_list];
    return (np_bs_cut){best_list, rank_of_mean(set, list, best_start, best_start + window)};
}
