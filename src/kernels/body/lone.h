/* Kernel body: one point's nearest, from the top of a tree to the answer. Each step waits for the
 * last, so what counts is how few there are, and that all stays in registers. */

enum { LONE_MOST_DEPTH = 16, LONE_MOST_TIES = 8, LONE_MOST_LEAVES = 1024 };

/* A rough key has its row in its last bits, so that one reduction finds both. It is at least the
 * floor, which is below every positive key, so that none is subnormal. */
#define ROUGH_FLOOR 0x1p-1000
#define ROUGH_SHARE 0x1p-44

/* The nearest so far. A key under `inside` is surely nearer, and one over `outside` farther. */
typedef struct {
    double key, inside, outside;
    size_t position, ties;
} lone_best;

INLINE double just_over(double rough) {
    return rough * (1 + ROUGH_SHARE) + 2 * ROUGH_FLOOR;
}

INLINE void take_key(lone_best *best, double key, double rough, size_t position) {
    *best = (lone_best){key, rough * (1 - ROUGH_SHARE) - 2 * ROUGH_FLOOR, just_over(rough),
                        position, best->ties};
}

INLINE lone_best no_best_yet(const np_lone_search *search) {
    lone_best best = {0};
    take_key(&best, 0, search->distance * search->distance, NP_NO_INDEX);
    return best;
}

/* Different keys may have one root, and then the indices decide. */
INLINE void settle_tie(const np_lone_search *search, lone_best *best, double key, size_t position) {
    bool is_first = best->position == NP_NO_INDEX;
    double distance = sqrt(key), rival = is_first ? search->distance : sqrt(best->key);
    best->ties++;
    if (distance < rival ||
        (distance == rival &&
         (is_first || search->indices[position] < search->indices[best->position])))
        take_key(best, key, key, position);
}

INLINE void scan_for_nearest(kernel_shape shape, const np_measuring *how,
                             const np_lone_search *search, np_child leaf, lone_best *best) {
    size_t count = leaf.count;
    const double *values = search->values + (size_t)leaf.first * axes_of(shape, how);
    side one = {POINT, search->point, 1};

    vec least = v_all(INFINITY), second = least;
    vec_bits rows = __builtin_convertvector(tags_load(every_place), vec_bits);
    uint64_t present = np_first_rows(count);
    for (size_t at = 0; at < count; at += LANES) {
        vec key = v_max(measure(shape, how, KEY, one, (side){POINTS, values + at, count}),
                        v_all(ROUGH_FLOOR));
        vec rough = v_choose((unsigned)(present >> at),
                             (vec)(((vec_bits)key & -(uint64_t)NP_LEAF_SIZE) | (rows + at)),
                             v_all(INFINITY));
        second = v_min(second, v_max(least, rough));
        least = v_min(least, rough);
    }
    if (!v_at_most(least, v_all(best->outside)))
        return;

    double found = v_least(least);
    vec edge = v_all(just_over(found));
    unsigned near = v_at_most(least, edge);
    if (__builtin_expect(!(near & (near - 1)) && !v_at_most(second, edge) && found < best->inside,
                         1)) {
        size_t row = np_bits(found) % NP_LEAF_SIZE;
        vec key = measure(shape, how, KEY, one, (side){POINTS, values + row, count});
        take_key(best, key[0], found, leaf.first + row);
        return;
    }
    for (size_t at = 0; at < count && best->ties <= LONE_MOST_TIES; at += LANES) {
        vec keys = measure(shape, how, KEY, one, (side){POINTS, values + at, count});
        for (uint64_t hits = v_at_most(keys, edge) & lanes_for(count - at); hits;) {
            size_t lane = np_take_row(&hits);
            settle_tie(search, best, keys[lane], leaf.first + at + lane);
        }
    }
}

INLINE np_child child_at(const np_lone_search *search, size_t axes, size_t first, unsigned place) {
    np_child child;
    memcpy(&child, search->branches + first * np_entry_size(axes) + place, sizeof child);
    return child;
}

INLINE void prefetch_if_leaf(const np_lone_search *search, size_t axes, np_child child) {
    if (!child.is_leaf)
        return;
    const double *values = search->values + (size_t)child.first * axes;
#pragma GCC unroll 24
    for (size_t at = 0; at < axes * NP_LEAF_SIZE; at += NP_CACHE_LINE / sizeof *values)
        __builtin_prefetch(values + np_min_size(at, child.count * axes - 1));
}

INLINE bool write_answer(np_lone_search *search, const lone_best *best) {
    bool is_found = best->position != NP_NO_INDEX;
    search->index = is_found ? search->indices[best->position] : NP_NO_INDEX;
    search->distance = is_found ? sqrt(best->key) : INFINITY;
    return true;
}

INLINE bool find_nearest(kernel_shape shape, np_lone_search *search) {
    np_measuring how;
    how.space = search->space;
    size_t axes = axes_of(shape, &how), leaves = 0;
    lone_best best = no_best_yet(search);
    np_level levels[LONE_MOST_DEPTH], *level = levels;
    for (np_child child = {0, (uint16_t)search->top_count, false}; level < levels + LONE_MOST_DEPTH;
         level++) {
        vec gaps[GAP_VECTORS];
        measure_branch(shape, &how, search->point, search->branches, child, gaps);
        uint32_t first = child.first, pending = (1u << child.count) - 1;
        for (;;) {
            while (!(pending &= gaps_up_to(gaps, best.outside))) {
                if (level == levels)
                    return write_answer(search, &best);
                level--;
                for (size_t at = 0; at < GAP_VECTORS; at++)
                    gaps[at] = v_load(level->gaps + at * LANES);
                first = level->first;
                pending = level->pending;
            }
            unsigned holding = pending & gaps_up_to(gaps, 0);
            unsigned nearest =
                holding ? (unsigned)__builtin_ctz(holding) : nearest_of(gaps, pending);
            pending &= ~(1u << nearest);
            child = child_at(search, axes, first, nearest);
            if (!child.is_leaf)
                break;
            /* The next leaf is often needed too, and can arrive from memory with this one. */
            if (shape.axes && search->is_large && pending)
                prefetch_if_leaf(search, axes,
                                 child_at(search, axes, first, nearest_of(gaps, pending)));
            for (size_t at = 0; at < NP_LEAF_SIZE; at += NP_CACHE_LINE / sizeof *search->indices)
                __builtin_prefetch(search->indices + child.first + at);
            scan_for_nearest(shape, &how, search, child, &best);
            if (best.ties > LONE_MOST_TIES || ++leaves > LONE_MOST_LEAVES)
                return false;
        }
        for (size_t at = 0; at < GAP_VECTORS; at++)
            v_store(level->gaps + at * LANES, gaps[at]);
        level->first = first;
        level->pending = pending;
    }
    return false;
}
