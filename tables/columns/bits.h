/* Columns of packed bits: hexadecimal digits, whole numbers, or a byte in each. A number's highest
 * byte comes first, so that it has the same bits in every form. */
#ifndef TABLES_BITS_H
#define TABLES_BITS_H

#include "tables/columns/columns.h"

#define HOLDS_BITS                                                                                 \
    "holds hexadecimal digits: to compare their bits, give `metric hamming` or `metric jaccard`"

/* Whether a cell is hexadecimal digits, at least so many or after 0x. */
bool is_hexadecimal(span text, size_t fewest);

/* Judges a column by some of its values. It gets a form only if bits are wanted. */
void profile_bits(const span *values, size_t count, bool are_wanted, column *item);

/* Reads the bytes of a value of a column that is hexadecimal or whole. */
bool read_bits(span text, const column *item, double *bytes);

/* What each value of such a column must be, in words. */
void describe_bits(const column *item, buffer *words);

/* Whether its name is that of a picture's hash or a molecule's fingerprint. */
bool is_named_as_bits(const column *item);

static inline bool is_byte(double value) {
    return value >= 0 && value <= UINT8_MAX && value == (uint8_t)value;
}

static inline bool is_bit_text(const column *item) {
    return item->bit_form == BITS_HEXADECIMAL || item->bit_form == BITS_WHOLE;
}

#endif
