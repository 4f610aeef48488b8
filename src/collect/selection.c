/* Takes the sample, and narrows the bracket. */
#include "collect/selection.h"

#include "base/memory.h"
#include "base/sort.h"

enum { MOST_SAMPLES = 1 << 21, KEPT_AT_LEAST = 1 << 22 };

static void add_to_bin(np_bin *total, np_bin more) {
    total->count += more.count;
    total->least = more.least < total->least ? more.least : total->least;
    total->greatest = more.greatest > total->greatest ? more.greatest : total->greatest;
}

/* Returns whether the distance is in the bracket. */
static inline bool record(const np_selection *selection, np_rank_tally *mine, uint64_t bits,
                          uint64_t count) {
    if (bits < selection->low)
        mine->below += count;
    if (bits < selection->low || bits > selection->high)
        return false;
    add_to_bin(&mine->bins[(bits - selection->low) >> selection->shift],
               (np_bin){count, bits, bits});
    return true;
}

/* Where to keep `count` more distances, or NULL. */
static uint64_t *room_to_keep(np_selection *selection, uint64_t count) {
    if (atomic_load_explicit(&selection->kept_count, memory_order_relaxed) >
        selection->kept_capacity)
        return NULL;
    uint64_t first = atomic_fetch_add_explicit(&selection->kept_count, count, memory_order_relaxed);
    return first + count <= selection->kept_capacity ? selection->kept + first : NULL;
}

void np_record_distances(np_selection *selection, size_t worker, const double *distances,
                         size_t count) {
    for (size_t at = 0; at < count; at++)
        record(selection, &selection->tallies[worker], np_bits(distances[at]), 1);
    uint64_t *room = count ? room_to_keep(selection, count) : NULL;
    if (room)
        memcpy(room, distances, count * sizeof *room);
}

void np_record_ties(np_selection *selection, size_t worker, double distance, uint64_t count) {
    uint64_t *room = record(selection, &selection->tallies[worker], np_bits(distance), count)
                         ? room_to_keep(selection, count)
                         : NULL;
    for (uint64_t copy = 0; room && copy < count; copy++)
        room[copy] = np_bits(distance);
}

/* Leaves the totals in the first tally. */
static bool tally_bracket(np_selection *selection, bool (*search)(void *context), void *context) {
    for (selection->shift = 0; (selection->high - selection->low) >> selection->shift >= NP_BINS;)
        selection->shift++;
    selection->kept_count = 0;
    for (size_t worker = 0; worker < selection->worker_count; worker++) {
        selection->tallies[worker].below = 0;
        for (size_t at = 0; at < NP_BINS; at++)
            selection->tallies[worker].bins[at] = (np_bin){0, UINT64_MAX, 0};
    }
    if (!search(context))
        return false;
    for (size_t worker = 1; worker < selection->worker_count; worker++) {
        selection->tallies->below += selection->tallies[worker].below;
        for (size_t at = 0; at < NP_BINS; at++)
            add_to_bin(&selection->tallies->bins[at], selection->tallies[worker].bins[at]);
    }
    return true;
}

static const double *sample_point(np_problem *problem, size_t set, size_t point, double *room) {
    const np_space *space = &problem->space;
    const double *normal =
        np_read_points(problem, set, point, 1, np_normalize, room + space->columns);
    if (space->columns == space->dimension)
        return normal;
    np_embed(space, normal, 1, room, 0, 1);
    return room;
}

/* Four standard deviations each way. A bracket that misses costs time, not the answer. */
static bool bracket_from_sample(np_selection *selection, uint64_t rank) {
    np_problem *problem = selection->problem;
    np_call *call = &problem->call;
    double total = (double)problem->pair_count;
    size_t samples = (size_t)np_min(pow(total, 2.0 / 3) / 4, MOST_SAMPLES),
           room = 2 * problem->space.columns;
    np_item *sample = np_allocate(call, samples, sizeof *sample);
    double *points = np_allocate(call, 2 * room, sizeof *points);
    if (!sample || !points)
        return false;
    for (size_t at = 0; at < samples; at++) {
        if (at % 64 == 0 && !np_keep_going(call))
            return false;
        uint64_t draw = np_scramble(at), others = problem->sets[1].count - !problem->two_sets;
        size_t i = np_packed_i(draw) * (uint64_t)problem->sets[0].count >> 32;
        size_t j = np_packed_j(draw) * others >> 32;
        j += !problem->two_sets && j >= i;
        double distance = np_distance(&problem->space, sample_point(problem, 0, i, points),
                                      sample_point(problem, 1, j, points + room));
        sample[at] = (np_item){np_bits(distance), 0};
    }
    np_count_distances(call, samples);

    double share = (double)rank / total, expected = share * (double)samples;
    double margin = 4 * sqrt(expected * (1 - share)) + 8;
    size_t first = 0;
    if (expected - margin > 0) {
        first = (size_t)(expected - margin);
        np_select(call, sample, samples, first);
        selection->low = sample[first].key;
    }
    if (expected + margin < (double)samples) {
        size_t last = (size_t)(expected + margin);
        np_select(call, sample + first, samples - first, last - first);
        selection->high = sample[last].key;
    }
    np_free(call, sample);
    return np_ok(call);
}

/* `ranks` count from the start of the bin. */
static bool pick_from_kept(np_selection *selection, np_bin chosen, const uint64_t ranks[2],
                           uint64_t found[2]) {
    np_call *call = &selection->problem->call;
    np_item *items = np_allocate(call, (size_t)chosen.count + 1, sizeof *items);
    if (!items)
        return false;
    size_t count = 0;
    for (size_t at = 0, end = (size_t)selection->kept_count; at < end; at++) {
        items[count] = (np_item){selection->kept[at], 0};
        count += selection->kept[at] - chosen.least <= chosen.greatest - chosen.least;
    }
    for (size_t which = 0; which < 2; which++) {
        np_select(call, items, count, (size_t)ranks[which]);
        found[which] = items[ranks[which]].key;
    }
    return true;
}

/* Returns true if the tally gives the answer, and else moves the bracket. */
static bool narrow(np_selection *selection, const uint64_t ranks[2], uint64_t found[2]) {
    const np_bin *bins = selection->tallies->bins;
    uint64_t before = selection->tallies->below;
    size_t places[2] = {0, 0};
    if (ranks[0] < before) {
        selection->low = 0;
        return false;
    }
    for (size_t which = 0, at = 0; which < 2; places[which++] = at)
        for (; before + bins[at].count <= ranks[which]; before += bins[at++].count)
            if (at == NP_BINS - 1) {
                selection->high = np_bits(INFINITY);
                return false;
            }
    np_bin chosen = bins[places[0]];
    if (places[0] != places[1] || chosen.least == chosen.greatest) {
        found[0] = chosen.greatest;
        found[1] = bins[places[1]].least;
        return true;
    }
    if (selection->kept_count <= selection->kept_capacity)
        return pick_from_kept(selection, chosen, (uint64_t[]){ranks[0] - before, ranks[1] - before},
                              found);
    selection->low = chosen.least;
    selection->high = chosen.greatest;
    return false;
}

bool np_select_ranks(np_problem *problem, np_query *query, np_selection *selection,
                     size_t worker_count, bool (*search)(void *context), void *context) {
    np_call *call = &problem->call;
    *selection =
        (np_selection){.problem = problem, .high = np_bits(INFINITY), .worker_count = worker_count};
    if (problem->pair_count >= NP_FEWEST_TO_BRACKET &&
        !bracket_from_sample(selection, query->ranks[0]))
        return false;
    selection->kept_capacity =
        np_max_size(KEPT_AT_LEAST, 2 * (problem->sets[0].count + problem->sets[1].count));
    if (selection->kept_capacity > problem->pair_count)
        selection->kept_capacity = problem->pair_count;
    while (selection->kept_capacity > NP_FEWEST_TO_BRACKET &&
           !np_fits(call, 32.0 * (double)selection->kept_capacity))
        selection->kept_capacity /= 2; /* a tight budget costs only more passes */
    selection->kept = np_allocate(call, (size_t)selection->kept_capacity, sizeof *selection->kept);
    selection->tallies = np_allocate(call, worker_count, sizeof *selection->tallies);
    if (!selection->kept || !selection->tallies)
        return false;

    uint64_t found[2] = {0, 0};
    while (tally_bracket(selection, search, context) && !narrow(selection, query->ranks, found))
        np_phase(call, "narrow");
    query->ranked[0] = np_from_bits(found[0]);
    query->ranked[1] = np_from_bits(found[1]);
    return np_ok(call);
}
