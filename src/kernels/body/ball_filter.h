/* Kernel body: for a general p, whose powers are slow, lists the pairs in a Euclidean ball that
 * holds the limit's, and then computes keys for just those, packed into full vectors. */

enum { MOST_BALL_AXES = 8 };

typedef size_t scan_fn(np_leaf_scratch *, const np_leaf_pair *, const np_scan_goal *);

/* The square of the ball's radius, or 0 if it would not serve. */
INLINE double square_of_ball(const np_space *space, const np_scan_goal *goal) {
    if (space->key_norm != NP_LP || space->axes > MOST_BALL_AXES || goal->mode == NP_OWN_LIMITS)
        return 0;
    double widening = space->p > 2 ? pow((double)space->axes, 1 - 2 / space->p) : 1;
    double square = goal->high * goal->high * widening * (1 + 1e-6);
    return widening <= 3 && np_sum_is_safe(square) ? square : 0;
}

/* Sets the keys of at most NP_LEAF_SIZE hits. */
INLINE void measure_places(kernel_shape shape, const np_measuring *how, const np_leaf_pair *leaves,
                           const uint32_t *places, size_t count, double *keys) {
    _Alignas(NP_CACHE_LINE) double first[MOST_BALL_AXES][NP_LEAF_ROOM],
        second[MOST_BALL_AXES][NP_LEAF_ROOM];
    for (size_t axis = 0; axis < how->space->axes; axis++) {
        const double *rows = leaves->a.values + axis * leaves->a.count;
        const double *columns = leaves->b.values + axis * leaves->b.count;
        for (size_t hit = 0; hit < count; hit++) {
            first[axis][hit] = rows[np_hit_row(places[hit])];
            second[axis][hit] = columns[np_hit_column(places[hit])];
        }
        v_store(first[axis] + count, v_all(0));
        v_store(second[axis] + count, v_all(0));
    }
    for (size_t at = 0; at < count; at += LANES)
        v_store(keys + at, measure(shape, how, KEY, (side){POINTS, first[0] + at, NP_LEAF_ROOM},
                                   (side){POINTS, second[0] + at, NP_LEAF_ROOM}));
}

/* Does what `scan` would, with the help of the scan for squares. */
INLINE size_t scan_through_ball(kernel_shape shape, np_leaf_scratch *scratch,
                                const np_leaf_pair *leaves, np_scan_goal goal, double square,
                                scan_fn *scan_squares) {
    scan_squares(scratch, leaves, &(np_scan_goal){.mode = NP_WITHIN, .high = square});
    double low = goal.mode == NP_BAND ? goal.low : goal.mode == NP_COUNT ? goal.high : -1;
    size_t counted = 0, kept = 0;
    for (size_t first = 0; first < scratch->hit_count; first += NP_LEAF_SIZE) {
        size_t count = np_min_size(scratch->hit_count - first, NP_LEAF_SIZE);
        double keys[NP_LEAF_SIZE];
        measure_places(shape, &scratch->measuring, leaves, scratch->hit_places + first, count,
                       keys);
        for (size_t at = 0; at < count; at += LANES) {
            vec some = v_load(keys + at);
            unsigned below = v_at_most(some, v_all(low)) & lanes_for(count - at);
            unsigned listed = v_at_most(some, v_all(goal.high)) & lanes_for(count - at) & ~below;
            lane_order order = order_of(listed);
            v_store(scratch->hit_keys + kept, v_arrange(some, order));
            tags_store(scratch->hit_places + kept,
                       tags_arrange(tags_load(scratch->hit_places + first + at), order));
            counted += np_count_bits(below);
            kept += np_count_bits(listed);
        }
    }
    scratch->hit_count = kept;
    return counted;
}
