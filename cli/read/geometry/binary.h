/* Points stored as fixed-size binary records, as in .npy, PLY and LAS. */
#ifndef CLI_BINARY_H
#define CLI_BINARY_H

#include "read/columns/columns.h"

typedef struct scalar_type {
    char kind; /* as NumPy's: 'f' floating, 'i' signed, 'u' unsigned, 'S' bytes, 'U' UTF-32 */
    size_t size;
    bool is_big_endian;
} scalar_type;

static inline bool is_text_type(scalar_type type) {
    return type.kind == 'S' || type.kind == 'U';
}

stored_type stored_type_of(scalar_type type);

uint64_t load_unsigned(const char *bytes, size_t size, bool is_big_endian);
double load_scalar(const char *bytes, scalar_type type);

/* A column's value is scale * stored + shift. */
typedef struct binary_column {
    size_t offset;
    scalar_type type;
    double scale, shift;
    unsigned char mask; /* the bits of a byte that hold it, or 0 if it is not packed */
} binary_column;

typedef struct binary_table {
    const binary_column *columns;
    size_t stride; /* from one record to the next */
    uint64_t count;

    size_t flags_offset;         /* of a byte in each record */
    unsigned char withheld_flag; /* its bit that marks the point as deleted, or 0 */
    uint64_t withheld;           /* how many records had it so far */
} binary_table;

/* Adds `count` records that are in memory. */
bool add_records(const char *bytes, size_t count, binary_table *table, const read_options *options,
                 const selection *chosen, point_set *points);

/* Reads the table's records from the stream. */
bool read_records(stream *input, binary_table *table, const read_options *options,
                  const selection *chosen, point_set *points);

#endif
