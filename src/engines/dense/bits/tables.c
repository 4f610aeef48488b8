/* Chooses the blocks, and their number, from a sample. */
#include "engines/dense/bits/tables.h"

#include "base/memory.h"
#include "base/paths.h"
#include "base/sort.h"
#include "engines/dense/bits/rows.h"

enum {
    SAMPLE = 1024,
    PROBES = 128,
    MOST_EQUAL_BLOCKS = 3,
    MOST_TABLES = 4096,
    TRIED_TABLES = 4,
    MOST_BUCKET_BITS = 16,
    FEWEST_PAIRS = 1 << 22
};

typedef struct {
    const np_dense_search *search;
    char *rows[2];
    size_t counts[2], bytes;
    np_item bits[64 * NP_MOST_KEY_WORDS]; /* the most even first: how uneven, and which */
    uint16_t *in_bucket;
} sample;

size_t np_first_words(const np_dense_search *search, double radius) {
    size_t words = np_bit_words(&search->coder.space);
    size_t enough = 2 * (size_t)ceil((3 * np_min(radius, 32.0 * (double)words) + 24) / 64);
    return 4 * enough <= 3 * words && np_takes(search->call, NP_PATH_FIRST_WORDS, true) ? enough
                                                                                        : words;
}

static size_t choices(size_t from, size_t chosen) {
    size_t count = 1;
    for (size_t at = 0; at < chosen; at++)
        count = count * (from - at) / (at + 1);
    return count;
}

uint64_t np_blocks_of_table(const np_bit_tables *tables, size_t table) {
    uint64_t blocks = 0;
    for (size_t left = tables->equal_blocks, block = tables->block_count; left > 0; left--) {
        do
            block--;
        while (choices(block, left) > table);
        table -= choices(block, left);
        blocks |= (uint64_t)1 << block;
    }
    return blocks;
}

void np_mask_of_blocks(const np_bit_tables *tables, uint64_t blocks,
                       uint64_t mask[NP_MOST_KEY_WORDS]) {
    memset(mask, 0, NP_MOST_KEY_WORDS * sizeof *mask);
    while (blocks)
        for (size_t block = np_take_row(&blocks), word = 0; word < tables->key_words; word++)
            mask[word] |= tables->masks[block][word];
}

/* Within one set, the two samples are of different points. */
static bool take_sample(const np_dense_search *search, sample *taken) {
    const np_problem *problem = search->problem;
    size_t bytes = np_padded_bytes(&problem->space), step = 2 - problem->two_sets;
    *taken = (sample){.search = search, .bytes = bytes};
    for (size_t side = 0; side < 2; side++) {
        const nearpair_points *set = &problem->sets[search->sets[side]];
        size_t count = taken->counts[side] = np_min_size(SAMPLE, set->count / step);
        char *rows = taken->rows[side] = np_allocate(search->call, count, bytes);
        for (size_t at = 0; rows && at < count; at++)
            memcpy(rows + at * bytes,
                   np_address_of(set,
                                 np_stratified(step * at + side % step, step * count, set->count)),
                   bytes);
    }
    taken->in_bucket = np_allocate(search->call, 1 << MOST_BUCKET_BITS, sizeof *taken->in_bucket);
    return np_ok(search->call);
}

static void rank_bits(sample *taken, size_t key_words) {
    np_item spare[64 * NP_MOST_KEY_WORDS];
    size_t count = np_min_size(taken->counts[1], 2 * (size_t)PROBES),
           step = taken->counts[1] / count;
    for (size_t bit = 0; bit < 64 * key_words; bit++) {
        size_t ones = 0;
        for (size_t at = 0; at < count; at++)
            ones +=
                np_word_of_row(taken->rows[1] + at * step * taken->bytes, bit / 64) >> bit % 64 & 1;
        taken->bits[bit] = (np_item){np_max_size(ones, count - ones), bit};
    }
    np_sort_serial(taken->search->call, taken->bits, spare, 64 * key_words);
}

static double share_within(const sample *taken, double radius) {
    size_t probes = np_min_size(taken->counts[0], PROBES), within = 0;
    for (size_t probe = 0; probe < probes && np_keep_going(taken->search->call); probe++) {
        uint32_t differing[SAMPLE];
        taken->search->bits->differ(
            taken->rows[0] + probe * taken->counts[0] / probes * taken->bytes, taken->rows[1],
            (ptrdiff_t)taken->bytes, taken->counts[1], taken->bytes, differing);
        for (size_t at = 0; at < taken->counts[1]; at++)
            within += differing[at] <= (uint32_t)radius;
    }
    return (double)within / (double)(probes * taken->counts[1]);
}

/* The bits go to the blocks in turn, forth and back, so that the blocks tell points apart equally
 * well. */
static void deal_bits(const sample *taken, np_bit_tables *tables) {
    size_t blocks = tables->block_count;
    memset(tables->masks, 0, sizeof tables->masks);
    for (size_t rank = 0; rank < 64 * tables->key_words; rank++) {
        size_t block = rank / blocks % 2 ? blocks - 1 - rank % blocks : rank % blocks;
        tables->masks[block][taken->bits[rank].tie / 64] |= (uint64_t)1
                                                            << taken->bits[rank].tie % 64;
    }
}

/* The share of the pairs that meet in a table. */
static double share_meeting(const sample *taken, const np_bit_tables *tables) {
    size_t meeting = 0;
    for (size_t tried = 0; tried < TRIED_TABLES; tried++) {
        uint64_t mask[NP_MOST_KEY_WORDS];
        np_mask_of_blocks(tables, np_blocks_of_table(tables, tried * tables->count / TRIED_TABLES),
                          mask);
        memset(taken->in_bucket, 0, sizeof *taken->in_bucket << tables->bucket_bits);
        for (size_t at = 0; at < taken->counts[0]; at++)
            taken->in_bucket[np_bucket_of(tables, mask, taken->rows[0] + at * taken->bytes)]++;
        for (size_t at = 0; at < taken->counts[1]; at++)
            meeting +=
                taken->in_bucket[np_bucket_of(tables, mask, taken->rows[1] + at * taken->bytes)];
    }
    return (double)meeting / (double)(TRIED_TABLES * taken->counts[0] * taken->counts[1]);
}

/* In cycles. A pair within the radius meets in many of the tables, and is checked in each. */
static bool choose_blocks(sample *taken, size_t radius, np_bit_tables *best) {
    const double SORTING = 30, SORTING_PER_WORD = 4, CHECKING = 25;
    const np_dense_search *search = taken->search;
    double words = (double)np_first_words(search, (double)radius),
           pairs = (double)search->problem->pair_count;
    double comparing = words * search->bits->cycles_per_word;
    double points = (double)(search->counts[0] + search->problem->two_sets * search->counts[1]);
    double least = np_takes(search->call, NP_PATH_TABLES, false) ? INFINITY : pairs * comparing;
    np_bit_tables tried = *best;
    rank_bits(taken, tried.key_words);
    tried.pairs_within = pairs * share_within(taken, (double)radius);
    for (tried.equal_blocks = 1; tried.equal_blocks <= MOST_EQUAL_BLOCKS; tried.equal_blocks++) {
        tried.block_count = radius + tried.equal_blocks;
        tried.count = choices(tried.block_count, tried.equal_blocks);
        if (tried.block_count > NP_MOST_BLOCKS || tried.count > MOST_TABLES)
            break;
        deal_bits(taken, &tried);
        double meeting = pairs * share_meeting(taken, &tried);
        double cost = (double)tried.count *
                      (points * (SORTING + SORTING_PER_WORD * words) + meeting * comparing +
                       np_min(meeting, tried.pairs_within / 2) * CHECKING);
        if (cost < least)
            *best = tried;
        least = np_min(least, cost);
    }
    return best->count > 0;
}

const np_bit_tables *np_plan_tables(const np_dense_search *search, double radius) {
    const np_problem *problem = search->problem;
    np_call *call = search->call;
    bool are_many = problem->pair_count >= FEWEST_PAIRS &&
                    np_min_size(search->counts[0], search->counts[1]) > PROBES;
    if (!search->bits || np_is_jaccard(&problem->space) || radius >= NP_MOST_BLOCKS ||
        !np_takes(call, NP_PATH_TABLES, are_many))
        return NULL;
    np_bit_tables *tables = np_allocate_zeroed(call, 1, sizeof *tables);
    sample taken;
    if (!tables || !take_sample(search, &taken))
        return NULL;
    tables->key_words = np_min_size(taken.bytes / sizeof(uint64_t), NP_MOST_KEY_WORDS);
    tables->bucket_bits = (unsigned)np_min_size(
        np_bit_length(np_max_size(search->counts[0], search->counts[1]) / 32 + 1),
        MOST_BUCKET_BITS);
    bool pays = choose_blocks(&taken, (size_t)radius, tables);
    np_free_after(call, tables);
    return pays ? tables : NULL;
}
