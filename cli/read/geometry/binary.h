/* Points stored as fixed-size binary records, as in .npy, PLY and LAS. */
#ifndef CLI_BINARY_H
#define CLI_BINARY_H

#include "read/columns/columns.h"

#define DAY_SECONDS INT64_C(86400)

typedef struct scalar_type {
    char kind; /* as NumPy's: 'f' floating, 'i' signed, 'u' unsigned, 'S' bytes, 'U' UTF-32,
                  'b' Boolean, 'M' a time since 1970 */
    size_t size;
    bool is_big_endian;
    int64_t ticks_per_day; /* of a time */
} scalar_type;

/* Booleans and times count as text. */
static inline bool is_text_type(scalar_type type) {
    return is_one_of(type.kind, "SUbM");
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

double load_column(const char *record, const binary_column *source);

/* For an integer of eight bytes. */
uint64_t load_size(const char *record, const binary_column *source, bool *is_negative);

/* A name from --id has a double's digits, and any other value just those of its own type. */
void add_binary_text(const char *record, const binary_column *source, bool is_name,
                     name_list *texts);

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
