/* Kernel body: several points' nearest. They take turns, a step each, so that one's next branch or
 * leaf arrives from memory while the others work. */

enum { TAKING_TURNS = 12 };

typedef struct {
    np_lone_search *search;
    lone_best best;
    np_child next;
    uint32_t depth, leaves;
    unsigned place; /* of the next in its branch */
    uint32_t counts[LONE_MOST_DEPTH];
    lone_waiting waiting;
    np_level levels[LONE_MOST_DEPTH];
} lone_turn;

INLINE void start_turns(lone_turn *turn, np_lone_search *search) {
    turn->search = search;
    turn->best = no_best_yet(search);
    turn->next = (np_child){0, (uint16_t)search->top_count, false};
    turn->depth = turn->leaves = 0;
    turn->waiting.count = 0;
}

INLINE void take_leaf(kernel_shape shape, const np_measuring *how, lone_turn *turn) {
    const np_lone_search *search = turn->search;
    size_t first = turn->levels[turn->depth - 1].first, count = turn->counts[turn->depth - 1];
    const double *box = search->branches + first * np_entry_size(shape.axes) + count + turn->place;
    turn->leaves++;
    if (shape.axes == SKETCH_AXES && search->sketch &&
        scan_sketch(search, turn->next, box, count, &turn->best, &turn->waiting))
        return;
    scan_for_nearest(shape, how, search, turn->next, &turn->best);
    if (turn->best.position != NP_NO_INDEX)
        __builtin_prefetch(search->indices + turn->best.position);
}

/* Returns the points that it measured. */
INLINE size_t take_step(kernel_shape shape, const np_measuring *how, lone_turn *turn) {
    if (turn->next.is_leaf) {
        take_leaf(shape, how, turn);
        return turn->next.count;
    }
    turn->counts[turn->depth] = turn->next.count;
    np_level *level = &turn->levels[turn->depth++];
    vec gaps[GAP_VECTORS];
    measure_branch(shape, how, turn->search->point, turn->search->branches, turn->next, gaps);
    for (size_t at = 0; at < GAP_VECTORS; at++)
        v_store(level->gaps + at * LANES, gaps[at]);
    level->first = turn->next.first;
    level->pending = (1u << turn->next.count) - 1;
    return 0;
}

/* False at the end of the search. */
INLINE bool choose_step(size_t axes, lone_turn *turn) {
    for (; turn->depth > 0; turn->depth--) {
        np_level *level = &turn->levels[turn->depth - 1];
        vec gaps[GAP_VECTORS];
        for (size_t at = 0; at < GAP_VECTORS; at++)
            gaps[at] = v_load(level->gaps + at * LANES);
        unsigned pending = level->pending & gaps_up_to(gaps, turn->best.outside);
        if (!pending)
            continue;
        unsigned nearest = turn->place = nearest_of(gaps, pending);
        level->pending = pending & ~(1u << nearest);
        turn->next = child_at(turn->search, axes, level->first, nearest);
        return true;
    }
    return false;
}

INLINE void prefetch_step(size_t axes, const lone_turn *turn) {
    const np_lone_search *search = turn->search;
    np_child next = turn->next;
    if (!search->sketch)
        prefetch_if_leaf(search, axes, next);
    for (size_t at = 0; search->sketch && next.is_leaf && at <= axes * NP_LEAF_SIZE;
         at += NP_CACHE_LINE)
        __builtin_prefetch(search->sketch + (size_t)next.first * axes +
                           np_min_size(at, next.count * axes - 1));
    if (next.is_leaf || turn->depth < 2) /* the top levels stay in the cache */
        return;
    const double *entries = search->branches + next.first * np_entry_size(axes);
#pragma GCC unroll 16
    for (size_t at = 0; at <= NP_FAN_OUT * np_entry_size(axes);
         at += NP_CACHE_LINE / sizeof *entries)
        __builtin_prefetch(entries + np_min_size(at, next.count * np_entry_size(axes)));
}

INLINE uint64_t find_each_nearest(kernel_shape shape, np_lone_search *searches, size_t count) {
    np_measuring how;
    how.space = searches->space;
    lone_turn turns[TAKING_TURNS], *active[TAKING_TURNS];
    uint64_t distances = 0;
    for (size_t first = 0; first < count; first += TAKING_TURNS) {
        size_t all = np_min_size(TAKING_TURNS, count - first), left = all;
        for (size_t at = 0; at < left; at++)
            start_turns(active[at] = &turns[at], &searches[first + at]);
        while (left > 0) {
            for (size_t at = 0; at < left; at++)
                distances += take_step(shape, &how, active[at]);
            size_t kept = 0;
            for (size_t at = 0; at < left; at++) {
                lone_turn *turn = active[at];
                bool gives_up = turn->best.ties > LONE_MOST_TIES ||
                                turn->leaves > LONE_MOST_LEAVES || turn->depth == LONE_MOST_DEPTH;
                if (gives_up || !choose_step(shape.axes, turn)) {
                    turn->search->is_done = !gives_up;
                    continue;
                }
                active[kept++] = turn;
            }
            left = kept;
            for (size_t at = 0; at < left && searches->is_large; at++)
                prefetch_step(shape.axes, active[at]);
        }
        for (lone_turn *turn = turns; turn < turns + all; turn++) {
            measure_waiting(turn->search, &turn->waiting, &turn->best);
            write_answer(turn->search, &turn->best);
        }
    }
    return distances;
}
