/* One-to-one matching. The pairs are listed only if they are few.
 *
 * Two open points that are each other's nearest are a match, since no pair with either comes before
 * theirs. Going from a point to its nearest, and from that to its own, ends at two such. Each match
 * is final, so any thread may find it, at any time, and more than once.
 *
 * A round lists each point's few nearest, follows the lists as far as they go, and leaves the rest
 * to the next round's smaller trees. When rounds stop paying, points whose lists are used up search
 * the tree one at a time: about three searches for each match. */
#include "base/memory.h"
#include "base/polling.h"
#include "collect/results.h"
#include "engines/index.h"
#include "engines/tree/choices.h"
#include "engines/tree/methods/match_few_pairs.h"
#include "engines/tree/methods/methods.h"
#include "engines/tree/neighbors/nearest.h"
#include "engines/tree/walks/point_walk.h"

enum { LISTED = 3 };

/* In place of a position: no open point is within the radius; or a list is used up. */
#define NONE NP_NO_INDEX
#define UNKNOWN (NP_NO_INDEX - 1)

/* One set in one round. Points are named by their positions in its tree. */
typedef struct {
    np_tree tree;
    uint32_t *lists;  /* optional: LISTED nearest for each point, or NONE past the radius */
    uint32_t *leaves; /* the number of each point's leaf */
    _Atomic uint32_t *partners;
    /* A point is taken away once it is known to have no partner, or both have been written. */
    np_remaining open;
    _Atomic uint64_t *stuck; /* bits: whether a point's chain has run off the end of a list */
} side;

typedef struct {
    np_point_walk walks[2]; /* through each side's tree */
    double *point;          /* and then room for its box */
    uint32_t *chain;        /* from each side in turn */
    size_t chain_capacity, left_open[2];
} match_worker;

typedef struct {
    np_search search;
    double radius;
    side sides[2];
    size_t first; /* the side whose tree is the search's first */
    bool may_search;
    match_worker *workers;
    bool *is_open[2]; /* by the caller's indices; all false when a round starts */
    np_matching *matching;
} match_job;

static uint32_t partner_of(const side *of, uint32_t point) {
    return atomic_load_explicit(&of->partners[point], memory_order_relaxed);
}

static double distance_between(const match_job *job, size_t set, uint32_t point, uint32_t other) {
    const side *sides = job->sides;
    uint32_t i = set ? other : point, j = set ? point : other;
    const np_node *a = np_node_at(&sides[0].tree, sides[0].leaves[i]);
    const np_node *b = np_node_at(&sides[1].tree, sides[1].leaves[j]);
    return np_distance_between(&(np_point_pair){np_leaf_values(&sides[0].tree, a) + (i - a->begin),
                                                np_leaf_values(&sides[1].tree, b) + (j - b->begin),
                                                a->count, b->count, job->search.space});
}

static void settle(const match_job *job, size_t set, uint32_t point) {
    const side *of = &job->sides[set];
    if (job->may_search)
        np_take_away(&of->tree, &of->open, point, of->tree.indices[point], of->leaves[point]);
    else
        np_set_bit(of->open.taken, point);
}

/* Whoever passes over one of the two can then see that the other is taken as well. */
static void record_match(const match_job *job, size_t set, uint32_t point, uint32_t other) {
    atomic_store_explicit(&job->sides[set].partners[point], other, memory_order_relaxed);
    atomic_store_explicit(&job->sides[!set].partners[other], point, memory_order_relaxed);
    settle(job, set, point);
    settle(job, !set, other);
}

/* The nearest open point of the other side, or NONE. None is sought beyond `previous`. */
static uint32_t search_nearest(const match_job *job, size_t set, uint32_t point, uint32_t previous,
                               match_worker *mine) {
    const side *own = &job->sides[set];
    const np_node *leaf = np_node_at(&own->tree, own->leaves[point]);
    for (size_t column = 0; column < own->tree.columns; column++)
        mine->point[column] =
            np_leaf_values(&own->tree, leaf)[column * leaf->count + (point - leaf->begin)];
    np_point_walk *walk = &mine->walks[!set];
    double limit = previous == NONE ? job->radius : distance_between(job, set, point, previous);
    np_item nearest = {np_bits(limit), UINT64_MAX};
    np_point_walk_start(walk, mine->point, limit, 1);
    do {
        nearest.tie = UINT64_MAX;
        while (np_point_walk_next(walk)) {
            uint64_t hits = np_point_walk_scan(walk);
            if (!hits)
                continue;
            for (hits = np_point_walk_near_key(walk, hits, np_point_walk_least_key(walk, hits));
                 hits;) {
                size_t row = np_take_row(&hits);
                np_item item = {
                    np_bits(np_point_walk_distance(walk, row)),
                    np_pack(np_point_walk_index(walk, row), walk->leaf.first + (uint32_t)row)};
                nearest = np_item_less(item, nearest) ? item : nearest;
            }
            if (nearest.tie != UINT64_MAX)
                np_point_walk_limit(walk, np_from_bits(nearest.key), np_packed_i(nearest.tie));
        }
    } while (np_point_walk_wrap(walk));
    return np_packed_j(nearest.tie);
}

/* The first point of its list that is not settled, NONE or UNKNOWN. */
static uint32_t nearest_listed(const match_job *job, size_t set, uint32_t point) {
    const uint32_t *lists = job->sides[set].lists;
    for (size_t rank = 0; lists && rank < LISTED; rank++) {
        uint32_t listed = lists[(size_t)point * LISTED + rank];
        if (listed == NONE || !np_has_bit(job->sides[!set].open.taken, listed))
            return listed;
    }
    return UNKNOWN;
}

/* The first position of the duplicates that a point is among, or NONE. */
static uint32_t site_of(const side *of, uint32_t point) {
    const np_node *leaf = point < of->tree.count ? np_node_at(&of->tree, of->leaves[point]) : NULL;
    return leaf && np_is_site(leaf) ? np_first_duplicate(leaf) : NONE;
}

/* How many points from this one on, in its leaf, have no partner and rank before a rival. */
static size_t count_free_duplicates(const side *of, uint32_t first, uint32_t rival_index) {
    uint32_t point = first, end = np_node_end(np_node_at(&of->tree, of->leaves[first]));
    while (point < end && of->tree.indices[point] < rival_index && partner_of(of, point) == NONE)
        point++;
    return point - first;
}

/* After a match between two sites, their next duplicates match too, one after another, for as long
 * as no point elsewhere is as near and has a lower index. */
static void match_duplicates(const match_job *job, const uint32_t matched[2], match_worker *mine) {
    const side *sides = job->sides;
    uint32_t sites[2], rival_indices[2];
    for (size_t set = 0; set < 2; set++) {
        sites[set] = site_of(&sides[set], matched[set]);
        if (sites[set] == NONE || site_of(&sides[set], matched[set] + 1) != sites[set])
            return;
    }
    for (size_t set = 0; set < 2; set++) {
        mine->walks[set].skipped_site = sites[set];
        uint32_t rival = search_nearest(job, !set, matched[!set], matched[set], mine);
        mine->walks[set].skipped_site = NONE;
        rival_indices[set] = rival == NONE ? NONE : sides[set].tree.indices[rival];
    }
    uint32_t next[2] = {matched[0] + 1, matched[1] + 1};
    for (bool goes_on = np_ok(job->search.call); goes_on;) {
        uint32_t leaves[2] = {sides[0].leaves[next[0]], sides[1].leaves[next[1]]};
        size_t count = NP_LEAF_SIZE;
        for (size_t set = 0; set < 2; set++)
            count = np_min_size(count,
                                count_free_duplicates(&sides[set], next[set], rival_indices[set]));
        for (size_t set = 0; set < 2; set++)
            for (uint32_t at = 0; at < count; at++)
                atomic_store_explicit(&sides[set].partners[next[set] + at], next[!set] + at,
                                      memory_order_relaxed);
        goes_on = count > 0 && np_keep_going(job->search.call);
        for (size_t set = 0; set < 2; set++) {
            for (uint32_t at = 0; at < count; at++)
                np_set_bit(sides[set].open.taken, next[set]++);
            np_renew_lowest(&sides[set].tree, &sides[set].open, leaves[set]);
            goes_on &= site_of(&sides[set], next[set]) == sites[set];
        }
    }
}

/* The end of a chain: its last point, and the one before, whose nearest that was. */
typedef struct {
    size_t set;
    uint32_t point, previous, nearest;
} chain_end;

/* Settles the end of a chain if it can. Returns how many points that takes off the chain. */
static size_t settle_end(const match_job *job, chain_end end, match_worker *mine) {
    uint32_t partner = partner_of(&job->sides[end.set], end.point);
    if (partner != NONE) { /* by another thread, which may not have settled both yet */
        record_match(job, end.set, end.point, partner);
        return 1;
    }
    if (end.previous != NONE && partner_of(&job->sides[!end.set], end.previous) != NONE)
        return 1; /* the search went only as far as that point, and so proves nothing */
    if (end.nearest == NONE) {
        settle(job, end.set, end.point);
        return 1;
    }
    if (end.nearest != end.previous)
        return 0;
    record_match(job, end.set, end.point, end.previous);
    if (job->may_search)
        match_duplicates(
            job,
            (uint32_t[]){end.set ? end.previous : end.point, end.set ? end.point : end.previous},
            mine);
    return 2;
}

/* Goes from a point to its nearest, from that to its own and so on, until the first is settled, or
 * all are stuck for want of longer lists. */
static void follow_chain(const match_job *job, uint32_t start, np_worker *worker) {
    match_worker *mine = &job->workers[worker->number];
    mine->chain[0] = start;
    for (size_t length = 1; length > 0 && np_worker_goes_on(worker);) {
        chain_end end = {.set = (job->first + length - 1) % 2,
                         .point = mine->chain[length - 1],
                         .previous = length > 1 ? mine->chain[length - 2] : NONE};
        end.nearest = nearest_listed(job, end.set, end.point);
        if (end.nearest == UNKNOWN && job->may_search)
            end.nearest = search_nearest(job, end.set, end.point, end.previous, mine);
        if (!np_ok(job->search.call))
            return;

        size_t settled = settle_end(job, end, mine);
        length -= settled;
        if (settled > 0)
            continue;
        if (!job->may_search &&
            (end.nearest == UNKNOWN || np_has_bit(job->sides[!end.set].stuck, end.nearest))) {
            for (size_t set = end.set; length > 0; set = !set)
                np_set_bit(job->sides[set].stuck, mine->chain[--length]);
            return;
        }
        uint32_t *chain = np_grow(job->search.call, mine->chain, &mine->chain_capacity, length + 1,
                                  sizeof *chain);
        if (!chain)
            return;
        mine->chain = chain;
        chain[length++] = end.nearest;
    }
}

static void match_leaf(void *context, const np_node *leaf, np_worker *worker) {
    const match_job *job = context;
    const side *own = &job->sides[job->first];
    for (uint32_t point = leaf->begin; point < np_node_end(leaf); point++)
        if (!np_has_bit(own->open.taken, point) &&
            (job->may_search || !np_has_bit(own->stuck, point)))
            follow_chain(job, point, worker);
    for (size_t set = 0; job->may_search && set < 2; set++) {
        np_point_walk *walk = &job->workers[worker->number].walks[set];
        worker->scratch.distances += walk->distances;
        worker->steps += walk->stops;
        walk->distances = walk->distances_at_poll = walk->stops = 0;
    }
}

/* Makes this side's tree the search's first, whose leaves the steps go through. */
static void put_first(match_job *job, size_t set) {
    np_search *search = &job->search;
    if (job->first != set) {
        const float **floats = search->floats.leaves[0];
        search->floats.leaves[0] = search->floats.leaves[1];
        search->floats.leaves[1] = floats;
    }
    search->trees[0] = job->sides[set].tree;
    search->trees[1] = job->sides[!set].tree;
    job->first = set;
}

static void start_leaf(void *context, const np_node *leaf, np_worker *worker) {
    (void)worker;
    const match_job *job = context;
    const side *own = &job->sides[job->first];
    for (uint32_t point = leaf->begin; point < np_node_end(leaf); point++) {
        own->leaves[point] = leaf->number;
        atomic_init(&own->partners[point], NONE);
    }
}

static void keep_lists(void *context, const np_node *leaf, np_lists found) {
    const match_job *job = context;
    uint32_t *lists = job->sides[job->first].lists + (size_t)leaf->begin * LISTED;
    for (size_t row = 0; row < leaf->count; row++)
        for (size_t rank = 0; rank < LISTED; rank++) {
            const np_item *item = np_list(&found, row) + rank;
            bool is_near = rank < found.k && np_from_bits(item->key) <= job->radius;
            *lists++ = is_near ? np_packed_j(item->tie) : NONE;
        }
}

static bool start_side(match_job *job, size_t set) {
    np_search *search = &job->search;
    side *own = &job->sides[set];
    size_t count = own->tree.count, words = count / 64 + 2;
    put_first(job, set);
    own->leaves = np_allocate(search->call, count, sizeof *own->leaves);
    own->partners = np_allocate(search->call, count, sizeof *own->partners);
    np_start_remaining(search->call, &own->tree, &own->open);
    own->stuck = np_allocate_zeroed(search->call, words, sizeof *own->stuck);
    if (!np_ok(search->call) || !np_search_leaves(search, start_leaf, job))
        return false;
    double effort = 0;
    if (count / 8 > search->trees[1].count ||
        np_plan_each_point(search->call, search->trees, &effort))
        return true;
    own->lists = np_allocate(search->call, count, LISTED * sizeof *own->lists);
    return own->lists && np_find_nearest(search, np_min_size(LISTED, search->trees[1].count),
                                         job->radius, keep_lists, job);
}

static bool allow_searches(match_job *job, size_t set) {
    np_search *search = &job->search;
    side *own = &job->sides[set];
    size_t columns = own->tree.columns;
    put_first(job, set);
    if (!np_track_lowest(search->call, &own->tree, &own->open) ||
        !np_add_branches(search->call, &own->tree))
        return false;
    own->open.has_holes = true;
    for (size_t number = 0; number < search->worker_count; number++) {
        match_worker *mine = &job->workers[number];
        if (!mine->point &&
            !(mine->point = np_allocate(search->call, 3 * columns, sizeof *mine->point)))
            return false;
        np_point_walk_init(&mine->walks[set], &own->tree, search->space, search->kernels,
                           search->call, mine->point + columns);
        mine->walks[set].remaining = &own->open;
    }
    return true;
}

static void hand_in_matches(void *context, const np_node *leaf, np_worker *worker) {
    (void)worker;
    match_job *job = context;
    const side *own = &job->sides[job->first], *other = &job->sides[!job->first];
    np_item found[NP_LEAF_SIZE];
    size_t count = 0;
    for (uint32_t point = leaf->begin; point < np_node_end(leaf); point++) {
        uint32_t partner = partner_of(own, point);
        if (partner == NONE)
            continue;
        uint32_t i = own->tree.indices[point], j = other->tree.indices[partner];
        found[count++] = (np_item){np_bits(distance_between(job, job->first, point, partner)),
                                   job->first ? np_pack(j, i) : np_pack(i, j)};
    }
    size_t place = atomic_fetch_add_explicit(&job->matching->count, count, memory_order_relaxed);
    memcpy(job->matching->matches + place, found, count * sizeof *found);
}

/* Marks the points that may yet have a partner. */
static void mark_open(void *context, const np_node *leaf, np_worker *worker) {
    const match_job *job = context;
    const side *own = &job->sides[job->first];
    for (uint64_t rows = np_remaining_rows(&own->open, leaf->begin, leaf->count); rows;) {
        uint32_t point = leaf->begin + (uint32_t)np_take_row(&rows);
        bool is_open = nearest_listed(job, job->first, point) != NONE;
        job->is_open[job->first][own->tree.indices[point]] = is_open;
        job->workers[worker->number].left_open[job->first] += is_open;
    }
}

static bool start_round(match_job *job) {
    np_search *search = &job->search;
    job->first = 0;
    for (size_t set = 0; set < 2; set++)
        job->sides[set] = (side){.tree = search->trees[set]};
    job->workers = np_allocate(search->call, search->worker_count, sizeof *job->workers);
    for (size_t number = 0; job->workers && number < search->worker_count; number++) {
        match_worker *mine = &job->workers[number];
        memset(&mine->point, 0, sizeof *mine - offsetof(match_worker, point));
        mine->chain = np_grow(search->call, NULL, &mine->chain_capacity, 64, sizeof *mine->chain);
    }
    return np_ok(search->call) && start_side(job, 0) && start_side(job, 1);
}

/* Sets how many of each side's points are left for another round. */
static bool run_round(match_job *job, size_t left[2]) {
    const np_search *search = &job->search;
    const side *sides = job->sides;
    size_t smaller = sides[1].tree.count < sides[0].tree.count;
    size_t before = sides[0].tree.count + sides[1].tree.count;
    bool are_listed = sides[0].lists && sides[1].lists;
    put_first(job, smaller);
    if (are_listed)
        np_search_leaves(search, match_leaf, job);
    for (size_t set = 0; set < 2; set++) {
        left[set] = are_listed ? 0 : sides[set].tree.count;
        put_first(job, set);
        if (are_listed && np_search_leaves(search, mark_open, job))
            for (size_t number = 0; number < search->worker_count; number++)
                left[set] += job->workers[number].left_open[set];
    }
    job->may_search = left[0] && left[1] && left[0] + left[1] > before - before / 8 - 1;
    if (job->may_search && !(allow_searches(job, !smaller) && allow_searches(job, smaller) &&
                             np_search_leaves(search, match_leaf, job)))
        return false;
    put_first(job, smaller);
    job->matching->needs_sorting = true;
    return np_search_leaves(search, hand_in_matches, job);
}

/* Narrows the subsets to their open points. `members` may be their own. */
static bool keep_open(np_problem *problem, const match_job *job, np_subset subsets[2],
                      uint32_t *const members[2]) {
    for (size_t set = 0; set < 2; set++) {
        size_t count = 0;
        for (NP_EACH(at, subsets[set].count, &problem->call)) {
            uint32_t index = members[set][count] = np_member(subsets[set], at);
            count += job->is_open[set][index];
            job->is_open[set][index] = false;
        }
        subsets[set] = (np_subset){subsets[set].set, count, members[set]};
    }
    return np_ok(&problem->call) && np_restore_points(problem);
}

static void mark_unmatched(np_call *call, const match_job *job, const np_subset subsets[2]) {
    for (size_t set = 0; set < 2; set++)
        for (NP_EACH(at, subsets[set].count, call))
            job->is_open[set][np_member(subsets[set], at)] = true;
    for (NP_EACH(at, job->matching->count, call)) {
        job->is_open[0][np_packed_i(job->matching->matches[at].tie)] = false;
        job->is_open[1][np_packed_j(job->matching->matches[at].tie)] = false;
    }
}

/* Finds the matches that follow those that the job has already. */
static bool match_by_trees(np_problem *problem, match_job *job) {
    np_call *call = &problem->call;
    np_subset subsets[2] = {np_whole_set(problem, 0), np_whole_set(problem, 1)};
    if (isfinite(job->radius) && !np_drop_lone_points(problem, job->radius, subsets))
        return false;
    uint32_t *members[2] = {NULL, NULL};
    /* Few points against an index are seldom more than a short list, which needs none of this. */
    bool is_lopsided = problem->indexes[1] && subsets[0].count < subsets[1].count / 64 &&
                       job->matching->count == 0;
    if (is_lopsided && np_search_among(problem, subsets, 256, &job->search) &&
        np_match_few_pairs(&job->search, job->radius, job->matching))
        return true;
    for (size_t set = 0; set < 2; set++) {
        job->is_open[set] = np_allocate_zeroed(call, problem->sets[set].count, sizeof(bool));
        members[set] = np_allocate(call, subsets[set].count, sizeof(uint32_t));
    }
    if (np_ok(call) && job->matching->count > 0) {
        mark_unmatched(call, job, subsets);
        keep_open(problem, job, subsets, members);
    }
    while (np_ok(call) && subsets[0].count && subsets[1].count) {
        void *mark = np_mark(call);
        if (!mark || !np_search_among(problem, subsets, 256, &job->search))
            return false;
        size_t left[2] = {0, 0};
        if (!np_match_few_pairs(&job->search, job->radius, job->matching) &&
            !(start_round(job) && run_round(job, left)))
            return false;
        np_free_after(call, mark);
        if (job->may_search || !left[0] || !left[1])
            break;
        keep_open(problem, job, subsets, members);
    }
    return np_ok(call);
}

bool np_tree_match(np_problem *problem, np_query *query) {
    return np_start_matching(problem, query) &&
           match_by_trees(problem,
                          &(match_job){.radius = query->radius, .matching = query->matching}) &&
           np_finish_matching(problem, query);
}
