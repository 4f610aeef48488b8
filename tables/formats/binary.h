/* Points stored as fixed-size binary records, as in .npy and PLY. */
#ifndef TABLES_BINARY_H
#define TABLES_BINARY_H

#include "tables/columns/columns.h"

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

typedef struct binary_column {
    size_t offset;
    scalar_type type;

} binary_column;

/* For an integer of eight bytes. */
uint64_t load_size(const char *record, const binary_column *source, bool *is_negative);

/* A name from `id` has a double's digits, and any other value just those of its own type. */
void add_binary_text(const char *record, const binary_column *source, bool is_name,
                     name_list *texts);

typedef struct binary_table {
    const binary_column *columns;
    size_t stride; /* from one record to the next */
    uint64_t count;

} binary_table;

/* Adds `count` records that are in memory. */
bool add_records(const char *bytes, size_t count, const binary_table *table,
                 const read_options *options, const selection *chosen, point_set *points);

/* Reads the table's records from the stream. */
bool read_records(stream *input, const binary_table *table, const read_options *options,
                  const selection *chosen, point_set *points);

#endif
