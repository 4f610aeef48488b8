/* One thread's part in a dense walk over packed bits. */
#ifndef NP_DENSE_BITS_WORKER_H
#define NP_DENSE_BITS_WORKER_H

#include "engines/dense/bits/rows.h"
#include "engines/dense/worker.h"

enum { NP_BIT_ROOM = NP_BIT_COLUMNS + NP_MAX_FLOAT_LANES };

typedef struct {
    float ones[NP_BIT_ROOM], slopes[NP_BIT_ROOM], offsets[NP_BIT_ROOM];
} np_bit_thresholds;

/* One set, in the order of a table's buckets. Only its first words are here. */
typedef struct {
    uint32_t *words, *points, *bucket_ends;
    size_t stride;
} np_bit_table;

typedef struct np_bit_worker {
    np_bit_scan scan;
    np_bit_thresholds rows, columns, floor;
    uint32_t points[NP_BIT_COLUMNS], *packed; /* of the block of columns */
    size_t count, last_row;
    np_bit_table tables[2];
    uint16_t *buckets; /* room for each point's */
} np_bit_worker;

/* What np_take_block and np_compare_by_tiles are for codes. */
bool np_prepare_bit_block(np_tile_worker *mine);
void np_take_bit_block(np_tile_worker *mine, size_t block);
void np_compare_bits(np_tile_worker *mine, size_t row_panel);

/* The same for a walk through tables, of which a task is one. */
bool np_prepare_bit_table(np_tile_worker *mine);
void np_search_table(np_tile_worker *mine, size_t table);

static inline np_bit_terms np_bit_terms_from(const np_bit_thresholds *all, size_t first) {
    return (np_bit_terms){all->ones + first, all->slopes + first, all->offsets + first};
}

static inline void np_note_bit_hit(np_tile_worker *mine, uint32_t column, uint32_t row,
                                   double distance) {
    np_note_hit(mine, column, row, (np_bounds){distance, distance});
    if (mine->hit_count == NP_MAX_DENSE_HITS)
        np_hand_on_hits(mine);
}

#endif
