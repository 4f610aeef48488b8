/* A_1 is in order of the first slab number already, so each slab of the first axis is sorted on its
 * own, and these are what the threads share. The other numbers are packed into keys, as many to a
 * key as fit. Points are sorted by the first key, those that agree on it by the second, and so on.
 */
#include "engines/published/lenhof_smid/slab_vectors.h"

#include "base/memory.h"
#include "base/threads.h"
#include "engines/published/lenhof_smid/radix_sort.h"

/* A key holds the slab numbers of some successive axes, the first of them in its highest bits. */
typedef struct {
    uint32_t first_axis, end_axis;
    uint8_t bits;
    uint8_t axis_of_bit[NP_LS_KEY_BITS]; /* counted from first_axis */
} key_layout;

struct np_ls_vectors {
    const np_ls_slabs *slabs;
    np_ls_covering *covering;
    uint64_t *words, *spare;
    uint8_t *axis_bits;
    key_layout *keys;
    size_t key_count;
    _Atomic uint64_t sigma;
};

np_ls_vectors *np_ls_vectors_open(const np_ls_slabs *slabs) {
    const np_point_set *set = &slabs->arrays->set;
    np_ls_vectors *vectors = np_allocate(set->call, 1, sizeof *vectors);
    if (!vectors)
        return NULL;
    vectors->slabs = slabs;
    vectors->words = np_allocate(set->call, set->count, sizeof *vectors->words);
    vectors->spare = np_allocate(set->call, set->count, sizeof *vectors->spare);
    vectors->axis_bits = np_allocate(set->call, set->dimension, sizeof *vectors->axis_bits);
    vectors->keys = np_allocate(set->call, set->dimension, sizeof *vectors->keys);
    return np_ok(set->call) ? vectors : NULL;
}

static void lay_out_keys(np_ls_vectors *vectors) {
    const np_point_set *set = &vectors->slabs->arrays->set;
    uint8_t *bits = vectors->axis_bits;
    for (size_t axis = 1; axis < set->dimension; axis++)
        bits[axis] = (uint8_t)np_ls_bits_for(np_ls_slab_at(vectors->slabs, axis, set->count - 1));
    vectors->key_count = 0;
    for (uint32_t axis = 1; axis < set->dimension;) {
        key_layout *key = &vectors->keys[vectors->key_count++];
        *key = (key_layout){.first_axis = axis};
        for (; axis < set->dimension && key->bits + bits[axis] <= NP_LS_KEY_BITS; axis++)
            key->bits += bits[axis];
        key->end_axis = axis;
        for (size_t held = key->first_axis, top = key->bits; held < axis; held++) {
            top -= bits[held];
            memset(key->axis_of_bit + top, (int)(held - key->first_axis), bits[held]);
        }
    }
}

/* Points of the covering that agree on every key so far, with room to sort them. */
typedef struct {
    uint32_t *points, *breaks;
    size_t count;
    uint64_t *words, *spare;
} run;

static void write_words(const np_ls_vectors *vectors, const key_layout *key, run tied) {
    const np_ls_slabs slabs = *vectors->slabs;
    const np_point_set *set = &slabs.arrays->set;
    np_call *call = set->call;
    for (NP_EACH(at, tied.count, call))
        tied.words[at] = tied.points[at];
    size_t shift = NP_LS_KEY_BITS + key->bits;
    for (size_t axis = key->first_axis; axis < key->end_axis && np_ok(call); axis++) {
        const uint32_t *place_of = slabs.arrays->links + axis * set->count;
        shift -= vectors->axis_bits[axis];
        for (NP_EACH(at, tied.count, call)) {
            uint64_t slab = np_ls_slab_at(&slabs, axis, place_of[tied.points[at]]);
            tied.words[at] |= slab << shift;
        }
    }
}

/* Takes the points and their breaks from the sorted words. Returns the pairs with equal keys. */
static uint64_t read_words(np_call *call, const key_layout *key, const uint64_t *words, run tied) {
    uint64_t sigma = 0, equal_before = 0;
    tied.points[0] = (uint32_t)words[0];
    for (NP_EACH(at, tied.count - 1, call)) {
        uint64_t change = (words[at] ^ words[at + 1]) >> NP_LS_KEY_BITS;
        uint32_t axis = key->first_axis + key->axis_of_bit[np_ls_bits_for(change) - 1];
        uint64_t same = -(uint64_t)(change == 0); /* all ones or none, to avoid a branch */
        tied.points[at + 1] = (uint32_t)words[at + 1];
        tied.breaks[at + 1] = axis | (NP_LS_SAME_CUBE & (uint32_t)same);
        equal_before = (equal_before + 1) & same;
        sigma += equal_before;
    }
    return sigma;
}

/* Returns the pairs that agree on this key too. */
static uint64_t sort_run(const np_ls_vectors *vectors, const key_layout *key, run tied) {
    np_call *call = vectors->slabs->arrays->set.call;
    write_words(vectors, key, tied);
    const uint64_t *sorted = np_ls_radix_sort(call, tied.words, tied.spare, tied.count, key->bits);
    return np_ok(call) ? read_words(call, key, sorted, tied) : 0;
}

/* Returns the slab's share of Sigma. It works in `words` and `spare` from `room` on. */
static uint64_t sort_slab(const np_ls_vectors *vectors, size_t begin, size_t end, size_t room) {
    np_call *call = vectors->slabs->arrays->set.call;
    uint32_t *points = vectors->covering->points, *breaks = vectors->covering->breaks;
    np_ls_fill_cube(call, vectors->covering, begin, end);
    uint64_t sigma = (uint64_t)(end - begin) * (end - begin - 1) / 2;
    for (size_t key = 0, tally = 0; key < vectors->key_count && sigma > 0 && np_ok(call); key++) {
        sigma = 0;
        for (size_t from = begin, to; from < end; from = to) {
            to = key == 0 ? end : from + 1;
            while (to < end && breaks[to] == NP_LS_SAME_CUBE)
                to++;
            run tied = {points + from, breaks + from, to - from, vectors->words + room,
                        vectors->spare + room};
            if (tied.count > 1)
                sigma += sort_run(vectors, &vectors->keys[key], tied);
            if (!np_pace(call, &tally, tied.count))
                return 0;
        }
    }
    return sigma;
}

/* The first place that is in a later slab of the first axis than `place`. */
static size_t end_of_slab(const np_ls_slabs *slabs, size_t place) {
    size_t count = slabs->arrays->set.count, step = 1;
    uint32_t slab = np_ls_slab_at(slabs, 0, place);
    for (; place + step < count && np_ls_slab_at(slabs, 0, place + step) == slab; step *= 2)
        place += step;
    for (step /= 2; step > 0; step /= 2)
        if (place + step < count && np_ls_slab_at(slabs, 0, place + step) == slab)
            place += step;
    return place + 1;
}

/* Takes the slabs that begin in a range of A_1. */
static void sort_slabs(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    np_ls_vectors *vectors = context;
    size_t first = begin ? end_of_slab(vectors->slabs, begin - 1) : 0;
    uint64_t sigma = 0;
    for (size_t from = first, to; from < end; from = to) {
        to = end_of_slab(vectors->slabs, from);
        sigma += sort_slab(vectors, from, to, first);
    }
    atomic_fetch_add_explicit(&vectors->sigma, sigma, memory_order_relaxed);
}

bool np_ls_sort_vectors(np_ls_vectors *vectors, np_ls_covering *covering) {
    const np_ls_arrays *arrays = vectors->slabs->arrays;
    vectors->covering = covering;
    lay_out_keys(vectors);
    atomic_store(&vectors->sigma, 0);
    np_parallel_ranges(arrays->set.call, arrays->workers, arrays->set.count, 4 * NP_LS_BLOCK,
                       sort_slabs, vectors);
    covering->sigma = atomic_load(&vectors->sigma);
    return np_ok(arrays->set.call);
}
