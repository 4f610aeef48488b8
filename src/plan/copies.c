/* A row's copies tie with it in every pair, and their indices lose the tie. So after a few, a copy
 * is in no list of the best, and its own answer is that of the one before. */
#include "plan/copies.h"

#include "base/memory.h"
#include "base/paths.h"
#include "base/polling.h"
#include "base/sort.h"
#include "collect/results.h"
#include "engines/index.h"
#include "input/copies.h"
#include "input/rows.h"
#include "plan/restated.h"

enum { FEWEST_AXES = 16, FEWEST_POINTS = 256 };

typedef struct {
    np_problem *problem;
    np_call *call;
    np_query *query;
    np_method *solve;
    np_copies copies;
    size_t counts[2], kept_counts[2];
    uint32_t *kept[2];   /* the rows that are searched */
    uint32_t *places[2]; /* for each row, its place among those, or that of its last kept copy */
} copies_job;

/* 0 if it needs them all. */
static uint64_t copies_needed(const np_problem *problem, const np_query *query, size_t set) {
    switch (query->kind) {
    case NP_QUERY_NEIGHBORS:
        return problem->two_sets && set == 0 ? 1 : query->k + 1;
    case NP_QUERY_CLOSEST:
    case NP_QUERY_FARTHEST:
        return query->k + 1;
    case NP_QUERY_SPANNING_TREE:
    case NP_QUERY_GROUPS:
        return query->weights[0] ? 0 : np_min_size(query->min_points, problem->sets[0].count) + 1;
    case NP_QUERY_COUNT:
        return query->counts && problem->pair_count < (uint64_t)1 << 53;
    case NP_QUERY_THIN:
    case NP_QUERY_PARTNERS:
        return 1;
    case NP_QUERY_MATCH:
        return !problem->space.geometry->is_cosine;
    default:
        return 0;
    }
}

/* Lists the rows with fewer earlier copies than are needed. */
static bool choose_rows(copies_job *job) {
    for (size_t set = 0; set <= job->problem->two_sets; set++) {
        size_t first = set * job->counts[0], count = 0;
        uint64_t needed = copies_needed(job->problem, job->query, set);
        uint32_t *kept = np_allocate(job->call, job->counts[set], sizeof *kept);
        uint32_t *places = np_allocate(job->call, job->counts[set], sizeof *places);
        if (!places)
            return false;
        for (NP_EACH(row, job->counts[set], job->call)) {
            uint32_t next = job->copies.next[first + row];
            if (job->copies.earlier[first + row] < needed) {
                places[row] = (uint32_t)count;
                kept[count++] = (uint32_t)row;
            }
            if (next != NP_NO_COPY)
                places[next - first] = places[row];
        }
        job->kept[set] = job->kept[1] = kept;
        job->places[set] = job->places[1] = places;
        job->kept_counts[set] = job->kept_counts[1] = count;
    }
    return np_ok(job->call);
}

/* Answers a query for the kept rows, and gives its pairs the whole's indices. */
static bool solve_kept(const copies_job *job, np_query *query) {
    np_problem *problem = job->problem;
    const np_stated whole = np_stated_in(problem);
    np_stated kept = {whole.two_sets, {whole.sets[0], whole.sets[1]}, {NULL, NULL}};
    for (size_t set = 0; set <= problem->two_sets; set++) {
        kept.sets[set].count = job->kept_counts[set];
        np_copy_rows(job->call, &kept.sets[set], job->kept[set]);
    }
    np_restate(problem, kept);
    query->only_pair = NULL;
    bool ok = np_ok(job->call) && job->solve(problem, query);
    np_restate(problem, whole);
    for (NP_EACH(at, ok ? query->pairs.count : 0, job->call)) {
        query->pairs.i[at] = job->kept[0][query->pairs.i[at]];
        query->pairs.j[at] = job->kept[1][query->pairs.j[at]];
    }
    return np_ok(job->call);
}

/* No row's place is after itself, so going backwards overwrites nothing that is still wanted. */
static bool solve_each_row(const copies_job *job) {
    np_query own = *job->query;
    size_t k = own.neighbors.k;
    own.neighbors.count = k ? job->kept_counts[0] : 0;
    if (!solve_kept(job, &own))
        return false;
    for (size_t row = job->counts[0], work = 0; row-- > 0 && np_pace(job->call, &work, k + 1);) {
        size_t place = job->places[0][row];
        if (own.labels)
            own.labels[row] = own.labels[place] < 0 ? -1 : (int64_t)job->kept[0][own.labels[place]];
        if (own.is_core)
            own.is_core[row] = own.is_core[place];
        for (size_t rank = 0; rank < k; rank++) {
            double distance = own.neighbors.distance[row * k + rank] =
                own.neighbors.distance[place * k + rank];
            const int64_t *index = &own.neighbors.index[place * k + rank];
            own.neighbors.index[row * k + rank] =
                distance > own.radius || *index < 0 ? -1 : (int64_t)job->kept[1][*index];
        }
    }
    return np_ok(job->call);
}

/* Makes each kept row weigh as much as it has copies. Returns how many pairs of a set are equal. */
static uint64_t weigh_kept(const copies_job *job, np_query *query) {
    uint64_t equal_pairs = 0;
    for (size_t set = 0; set <= job->problem->two_sets; set++) {
        double *weights = np_allocate_zeroed(job->call, job->kept_counts[set], sizeof *weights);
        for (NP_EACH(row, weights ? job->counts[set] : 0, job->call))
            equal_pairs += (uint64_t)weights[job->places[set][row]]++;
        query->weights[set] = query->weights[1] = weights;
    }
    return equal_pairs;
}

static bool count_partners(const copies_job *job) {
    np_query own = *job->query;
    own.partner_counts =
        np_allocate_zeroed(job->call, job->kept_counts[0], sizeof *own.partner_counts);
    weigh_kept(job, &own);
    if (!np_ok(job->call) || !solve_kept(job, &own))
        return false;
    for (NP_EACH(row, job->counts[0], job->call)) {
        size_t place = job->places[0][row];
        job->query->partner_counts[row] =
            own.partner_counts[place] +
            (job->problem->two_sets ? 0 : (int64_t)own.weights[0][place] - 1);
    }
    return np_ok(job->call);
}

static bool count_pairs(const copies_job *job) {
    np_query own = *job->query;
    own.counts = NULL;
    own.sums = np_allocate_zeroed(job->call, own.radius_count, sizeof *own.sums);
    uint64_t equal_pairs = weigh_kept(job, &own);
    if (!np_ok(job->call) || !solve_kept(job, &own))
        return false;
    job->query->counts[0] += job->problem->two_sets ? 0 : equal_pairs;
    for (size_t shell = 0; shell < own.radius_count; shell++)
        job->query->counts[shell] += (uint64_t)own.sums[shell];
    return true;
}

/* Makes the query's list of some pairs at distance 0, in any order, and a list that is in order. */
static bool join_lists(const copies_job *job, np_item *zeros, size_t count,
                       const nearpair_pairs *rest) {
    size_t first = 0;
    for (; first < rest->count && rest->distance[first] == 0; first++)
        zeros[count++] = (np_item){0, np_pack((uint32_t)rest->i[first], (uint32_t)rest->j[first])};
    nearpair_pairs *all = &job->query->pairs;
    if (!np_sort(job->call, zeros, count) ||
        !np_pairs_allocate(job->call, count + rest->count - first, all))
        return false;
    for (NP_EACH(at, all->count, job->call)) {
        all->i[at] = at < count ? np_packed_i(zeros[at].tie) : rest->i[first + at - count];
        all->j[at] = at < count ? np_packed_j(zeros[at].tie) : rest->j[first + at - count];
        all->distance[at] = at < count ? 0 : rest->distance[first + at - count];
    }
    return np_ok(job->call);
}

/* A dropped row hangs from the same row as its last kept copy does. That is the first of those at
 * distance 0, which under the cosine need not be a copy. */
static bool span(const copies_job *job) {
    np_query own = *job->query;
    np_item *zeros = np_allocate(job->call, job->counts[0], sizeof *zeros);
    uint32_t *anchors = np_allocate(job->call, job->kept_counts[0], sizeof *anchors);
    if (!anchors || !solve_kept(job, &own))
        return false;
    for (size_t at = own.pairs.count; at-- > 0;)
        anchors[job->places[0][own.pairs.j[at]]] = (uint32_t)own.pairs.i[at];
    size_t count = 0;
    for (NP_EACH(row, job->counts[0], job->call))
        if (job->kept[0][job->places[0][row]] != row)
            zeros[count++] = (np_item){0, np_pack(anchors[job->places[0][row]], (uint32_t)row)};
    return np_ok(job->call) && join_lists(job, zeros, count, &own.pairs);
}

/* Equal rows of the two sets match in order, and only the rows that are left over are searched. */
static bool match(copies_job *job) {
    const np_copies *copies = &job->copies;
    size_t second = job->counts[0], count = 0;
    np_item *zeros = np_allocate(job->call, np_min_size(second, job->counts[1]), sizeof *zeros);
    bool *is_matched = np_allocate_zeroed(job->call, second + job->counts[1], sizeof *is_matched);
    for (NP_EACH(row, is_matched ? second : 0, job->call))
        for (uint32_t i = (uint32_t)row, j = copies->twins[row];
             !copies->earlier[row] && i != NP_NO_COPY && j != NP_NO_COPY;
             i = copies->next[i], j = copies->next[j]) {
            zeros[count++] = (np_item){0, np_pack(i, j - (uint32_t)second)};
            is_matched[i] = is_matched[j] = true;
        }
    for (size_t set = 0; set < 2 && np_ok(job->call); set++) {
        job->kept_counts[set] = 0;
        for (NP_EACH(row, job->counts[set], job->call))
            if (!is_matched[set * second + row])
                job->kept[set][job->kept_counts[set]++] = (uint32_t)row;
    }
    np_query own = *job->query;
    return np_ok(job->call) && solve_kept(job, &own) && join_lists(job, zeros, count, &own.pairs);
}

/* If k pairs are of equal rows, those are the closest. False if there are fewer. */
static bool list_equal_pairs(const copies_job *job) {
    const np_copies *copies = &job->copies;
    size_t k = (size_t)job->query->k, count = 0, offset = job->problem->two_sets * job->counts[0],
           work = 0;
    np_item *pairs = np_afford_pairs(job->call, k, NP_PAIR_BYTES + sizeof *pairs)
                         ? np_allocate(job->call, k, sizeof *pairs)
                         : NULL;
    for (uint32_t i = 0; pairs && i < job->counts[0] && np_pace(job->call, &work, 1); i++)
        for (uint32_t j = offset ? copies->twins[i] : copies->next[i];
             j != NP_NO_COPY && count < k && np_pace(job->call, &work, 1); j = copies->next[j])
            pairs[count++] = (np_item){0, np_pack(i, j - (uint32_t)offset)};
    bool is_done = count == k && np_pairs_from_items(job->call, pairs, k, NP_NEAREST,
                                                     NEARPAIR_UNSORTED, &job->query->pairs);
    np_free(job->call, pairs);
    return is_done;
}

static np_outcome answer(copies_job *job) {
    np_query *query = job->query;
    if (!np_restore_points(job->problem) || !np_find_copies(job->problem, &job->copies) ||
        !choose_rows(job))
        return NP_DECLINED;
    if (query->kind == NP_QUERY_CLOSEST && !job->problem->space.geometry->is_cosine &&
        list_equal_pairs(job))
        return NP_ANSWERED;
    if (query->kind != NP_QUERY_MATCH && !memcmp(job->counts, job->kept_counts, sizeof job->counts))
        return NP_DECLINED;
    bool ok = query->kind == NP_QUERY_MATCH           ? match(job)
              : query->kind == NP_QUERY_SPANNING_TREE ? span(job)
              : query->kind == NP_QUERY_COUNT         ? count_pairs(job)
              : query->kind == NP_QUERY_PARTNERS      ? count_partners(job)
              : np_lists_pairs(query)                 ? solve_kept(job, query)
                                                      : solve_each_row(job);
    return ok ? NP_ANSWERED : NP_FAILED;
}

static bool is_worth_trying(np_problem *problem, const np_query *query) {
    const np_space *space = &problem->space;
    bool is_flat = np_is_open(space) || space->geometry->is_cosine;
    if (np_has_condition(&problem->condition) || !copies_needed(problem, query, 0) ||
        !(is_flat || space->geometry->counts_bits) ||
        (problem->two_sets && (problem->indexes[0] || problem->indexes[1])))
        return false;
    nearpair_points sets[2] = {problem->sets[0], problem->sets[1]};
    if (problem->indexes[0])
        sets[0] = problem->indexes[0]->rows_by_index;
    bool may_pay = (space->axes >= FEWEST_AXES || space->geometry->counts_bits) && sets[0].data &&
                   np_min_size(sets[0].count, sets[1].count) >= FEWEST_POINTS;
    return np_takes(&problem->call, NP_PATH_COPIES, may_pay && np_has_many_copies(problem, sets));
}

np_outcome np_answer_without_copies(np_problem *problem, np_query *query, np_method *solve) {
    np_call *call = &problem->call;
    np_outcome outcome = NP_DECLINED;
    if (is_worth_trying(problem, query)) {
        const nearpair_points sets[2] = {problem->sets[0], problem->sets[1]};
        copies_job job = {problem, call, query, solve, .counts = {sets[0].count, sets[1].count}};
        void *mark = np_mark(call);
        outcome = mark ? answer(&job) : NP_FAILED;
        if (outcome == NP_DECLINED)
            np_free_after(call, mark);
        memcpy(problem->sets, sets, sizeof sets);
    }
    return np_ok(call) ? outcome : NP_FAILED;
}
