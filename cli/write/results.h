/* Any query's answer, seen as columns that borrow the library's arrays. */
#ifndef CLI_RESULTS_H
#define CLI_RESULTS_H

#include "tables/base/text_set.h"
#include "tables/points/point_set.h"

typedef enum value_kind {
    VALUE_INDEX, /* a point, shown as its row in the file; or -1 for none */
    VALUE_NAME,  /* a point, shown by name */
    VALUE_KEPT,  /* a point, shown by its value in a column of its file */
    VALUE_FRAME, /* a point, shown by the number of its frame */
    VALUE_COUNT,
    VALUE_INTEGER,
    VALUE_REAL
} value_kind;

typedef struct result_column {
    span title;
    value_kind kind;
    const void *values; /* int64_t points or integers, uint64_t counts, or doubles */
    size_t stride; /* from one row's value to the next; if there are none, rows for each point */
    const point_set *points;
    size_t side; /* 0 if it shows point i, and 1 for j */
    kept_column kept;
    span vector_title; /* if this and the next columns make up a vector */
    size_t vector_size;
} result_column;

/* A zeroed struct is empty. */
typedef struct results {
    size_t rows, column_count;
    result_column *columns;
    buffer store;
    text_set titles;
    bool keeps_all_vectors; /* and not only those that are the points */
} results;

/* `title` must outlast the results. */
result_column *add_result_column(results *table, const char *title, value_kind kind,
                                 const void *values);

/* Adds the column "i" or "j", which is of points in order until it is given values. */
void add_point_column(results *table, size_t side, const point_set *points);

/* Adds what --id, --by and --with ask for. `second` is the set of j, or NULL if there is no j. */
void add_kept_columns(results *table, const point_set *first, const point_set *second);

/* Gives every column of one side its points. With NULL, they are all in order, `repeats` times. */
void set_points(results *table, size_t side, const int64_t *points, size_t repeats);

void results_free(results *table);

static inline size_t point_in(const result_column *source, size_t row) {
    return source->values ? (size_t)((const int64_t *)source->values)[row] : row / source->stride;
}

/* Whether the values come as text, as they were read, and whether they must stay so. */
static inline bool has_text(const result_column *source) {
    return source->kind == VALUE_NAME ||
           (source->kind == VALUE_KEPT && source->kept.kind != KEPT_COORDINATE);
}

static inline bool is_text(const result_column *source) {
    return has_text(source) && source->kept.kind == KEPT_TEXT;
}

static inline bool is_real(const result_column *source) {
    return source->kind == VALUE_REAL ||
           (source->kind == VALUE_KEPT &&
            (source->kept.kind == KEPT_REALS || source->kept.kind == KEPT_COORDINATE));
}

static inline span text_in(const result_column *source, size_t row) {
    return text_of(source->points, point_in(source, row), source->kept.place);
}

/* The second is NaN for a value that is missing. */
int64_t kept_integer_in(const result_column *source, size_t row);
double kept_real_in(const result_column *source, size_t row);

static inline int64_t integer_in(const result_column *source, size_t row) {
    if (source->kind == VALUE_KEPT)
        return kept_integer_in(source, row);
    if (source->kind == VALUE_FRAME)
        return (int64_t)point_set_frame(source->points, point_in(source, row));
    if (source->kind != VALUE_INDEX)
        return ((const int64_t *)source->values)[row * source->stride];
    int64_t point = (int64_t)point_in(source, row);
    return source->points->skips.size > 0 && point >= 0
               ? (int64_t)point_set_row(source->points, (size_t)point)
               : point;
}

static inline double real_in(const result_column *source, size_t row) {
    return source->kind == VALUE_KEPT ? kept_real_in(source, row)
                                      : ((const double *)source->values)[row * source->stride];
}

#endif
