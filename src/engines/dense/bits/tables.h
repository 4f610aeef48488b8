/* Tables of blocks, which find the pairs within a Hamming radius r without comparing all.
 *
 * The bits are dealt into r + t blocks. A pair within r is equal in at least t of them, so there is
 * a table for each choice of t, in which only the points with the same bits there meet. A pair is
 * reported in the table of its first t equal blocks. */
#ifndef NP_DENSE_BITS_TABLES_H
#define NP_DENSE_BITS_TABLES_H

#include "engines/dense/search.h"

enum { NP_MOST_KEY_WORDS = 4, NP_MOST_BLOCKS = 64 };

typedef struct np_bit_tables {
    size_t count, block_count, equal_blocks, key_words;
    unsigned bucket_bits;
    uint64_t masks[NP_MOST_BLOCKS][NP_MOST_KEY_WORDS]; /* each block's bits */
    double pairs_within;                               /* as a sample suggests */
} np_bit_tables;

/* The tables that a sample shows to be quickest. NULL if comparing all pairs is, or the call fails.
 */
const np_bit_tables *np_plan_tables(const np_dense_search *search, double radius);

/* A table's blocks, as a set. */
uint64_t np_blocks_of_table(const np_bit_tables *tables, size_t table);

/* The bits of those blocks. */
void np_mask_of_blocks(const np_bit_tables *tables, uint64_t blocks,
                       uint64_t mask[NP_MOST_KEY_WORDS]);

static inline uint64_t np_word_of_row(const char *row, size_t word) {
    uint64_t bits;
    memcpy(&bits, row + word * sizeof bits, sizeof bits);
    return bits;
}

static inline size_t np_bucket_of(const np_bit_tables *tables, const uint64_t *mask,
                                  const char *row) {
    const uint64_t odd = 0x9e3779b97f4a7c15u;
    uint64_t hash = 0;
    for (size_t word = 0; word < tables->key_words; word++) {
        hash = (hash + (np_word_of_row(row, word) & mask[word])) * odd;
        hash ^= hash >> 32;
    }
    return (size_t)(hash * odd >> (64 - tables->bucket_bits));
}

/* How many words it takes for most random pairs to differ by more than a radius. */
size_t np_first_words(const np_dense_search *search, double radius);

#endif
