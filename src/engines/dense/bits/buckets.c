/* Sorts the points into one table's buckets, and compares those in each. */
#include "base/memory.h"
#include "engines/dense/bits/tables.h"
#include "engines/dense/bits/worker.h"

bool np_prepare_bit_table(np_tile_worker *mine) {
    const np_dense_walk *walk = mine->walk;
    const np_dense_search *search = walk->search;
    np_call *call = search->call;
    np_bit_worker *own = mine->bits = np_allocate_zeroed(call, 1, sizeof *own);
    if (!own)
        return false;
    own->scan.words = own->scan.first_words = np_first_words(search, *walk->goal.radius);
    own->scan.row_terms = own->scan.column_terms = np_bit_terms_from(&own->columns, 0);
    own->buckets =
        np_allocate(call, np_max_size(search->counts[0], search->counts[1]), sizeof *own->buckets);
    for (size_t side = 0; side <= search->problem->two_sets; side++) {
        size_t stride = search->counts[side] + NP_MAX_FLOAT_LANES;
        own->tables[side] = (np_bit_table){
            np_allocate_zeroed(call, stride, own->scan.words * sizeof(uint32_t)),
            np_allocate(call, stride, sizeof(uint32_t)),
            np_allocate(call, (size_t)1 << walk->tables->bucket_bits, sizeof(uint32_t)), stride};
        own->tables[1] = own->tables[side];
    }
    own->scan.stride = own->tables[0].stride;
    own->scan.word_step = own->tables[1].stride * sizeof(uint32_t);
    return np_ok(call);
}

static bool sort_into_buckets(const np_tile_worker *mine, size_t side, const uint64_t *mask) {
    const np_dense_search *search = mine->walk->search;
    const np_bit_tables *tables = mine->walk->tables;
    const nearpair_points set = search->problem->sets[search->sets[side]];
    const np_bit_table table = mine->bits->tables[side];
    uint16_t *buckets = mine->bits->buckets;
    size_t bucket_count = (size_t)1 << tables->bucket_bits, words = mine->bits->scan.words;
    memset(table.bucket_ends, 0, bucket_count * sizeof *table.bucket_ends);
    for (NP_EACH(point, set.count, search->call)) {
        buckets[point] = (uint16_t)np_bucket_of(tables, mask, np_address_of(&set, point));
        table.bucket_ends[buckets[point]]++;
    }
    if (!np_ok(search->call))
        return false;
    for (uint32_t bucket = 0, before = 0; bucket < bucket_count; bucket++) {
        before += table.bucket_ends[bucket];
        table.bucket_ends[bucket] = before - table.bucket_ends[bucket];
    }
    for (NP_EACH(point, set.count, search->call))
        table.points[table.bucket_ends[buckets[point]]++] = (uint32_t)point;
    if (!np_ok(search->call))
        return false;
    for (NP_EACH(at, set.count, search->call)) {
        __builtin_prefetch(np_address_of(&set, table.points[np_min_size(at + 32, set.count - 1)]));
        const char *row = np_address_of(&set, table.points[at]);
        for (size_t word = 0; word < words; word++)
            memcpy(table.words + word * table.stride + at, row + word * sizeof(uint32_t),
                   sizeof(uint32_t));
    }
    return np_ok(search->call);
}

static bool is_first_meeting(const np_bit_tables *tables, uint64_t blocks, const char *a,
                             const char *b) {
    for (size_t block = 0; blocks; block++, blocks >>= 1) {
        uint64_t differing = 0;
        for (size_t word = 0; word < tables->key_words; word++)
            differing |=
                (np_word_of_row(a, word) ^ np_word_of_row(b, word)) & tables->masks[block][word];
        if ((differing == 0) != (blocks & 1))
            return false;
    }
    return true;
}

/* The rows and the columns are at these places in their tables. */
static void check_hits(np_tile_worker *mine, uint64_t blocks, size_t first_row, size_t first_column,
                       size_t count) {
    const np_dense_search *search = mine->walk->search;
    const nearpair_points *sets = search->problem->sets;
    const np_bit_worker *own = mine->bits;
    for (const struct np_bit_hit *hit = own->scan.hits; hit < own->scan.hits + count; hit++) {
        uint32_t column = own->tables[0].points[first_column + hit->column];
        uint32_t row = own->tables[1].points[first_row + hit->row], differing;
        const char *a = np_address_of(&sets[search->sets[0]], column),
                   *b = np_address_of(&sets[search->sets[1]], row);
        if (!is_first_meeting(mine->walk->tables, blocks, a, b))
            continue;
        search->bits->differ(a, b, 0, 1, np_padded_bytes(&search->coder.space), &differing);
        np_note_bit_hit(mine, column, row, differing);
    }
}

static bool search_bucket(np_tile_worker *mine, uint64_t blocks, const size_t begins[2],
                          const size_t ends[2]) {
    const np_dense_search *search = mine->walk->search;
    np_bit_worker *own = mine->bits;
    np_bit_scan *scan = &own->scan;
    bool triangle = mine->walk->triangle;
    for (size_t row = begins[1]; row < ends[1]; row += NP_BIT_ROWS) {
        scan->row_count = np_min_size(NP_BIT_ROWS, ends[1] - row);
        for (size_t at = 0; at < scan->row_count; at++)
            scan->rows[at] = (const char *)(own->tables[1].words + row + at);
        for (size_t column = triangle ? row + 1 : begins[0]; column < ends[0];
             column += NP_BIT_COLUMNS) {
            scan->is_triangle = triangle && column == row + 1;
            scan->columns = own->tables[0].words + column;
            scan->column_count = np_min_size(NP_BIT_COLUMNS, ends[0] - column);
            mine->compared += scan->row_count * scan->column_count;
            size_t hits = search->bits->scan(scan);
            check_hits(mine, blocks, row, column, hits);
            if (!np_pace(search->call, &mine->since_poll,
                         scan->column_count + hits * search->coder.padded))
                return false;
        }
    }
    return true;
}

void np_search_table(np_tile_worker *mine, size_t table) {
    const np_dense_walk *walk = mine->walk;
    np_bit_worker *own = mine->bits;
    uint64_t blocks = np_blocks_of_table(walk->tables, table), mask[NP_MOST_KEY_WORDS];
    np_mask_of_blocks(walk->tables, blocks, mask);
    if (!sort_into_buckets(mine, 0, mask) || (!walk->triangle && !sort_into_buckets(mine, 1, mask)))
        return;
    for (size_t at = 0; at < NP_BIT_ROOM; at++)
        own->columns.offsets[at] = (float)floor(*walk->goal.radius);
    size_t begins[2] = {0, 0};
    for (size_t bucket = 0; bucket < (size_t)1 << walk->tables->bucket_bits; bucket++) {
        size_t ends[2] = {own->tables[0].bucket_ends[bucket], own->tables[1].bucket_ends[bucket]};
        if (!search_bucket(mine, blocks, begins, ends))
            return;
        memcpy(begins, ends, sizeof ends);
    }
    np_hand_on_hits(mine);
}
