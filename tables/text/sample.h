/* The first records of a table, split by one candidate delimiter, and what they show. */
#ifndef TABLES_SAMPLE_H
#define TABLES_SAMPLE_H

#include "tables/columns/columns.h"
#include "tables/text/fields.h"

typedef enum cell_kind { CELL_EMPTY, CELL_MISSING, CELL_NUMBER, CELL_TEXT } cell_kind;

typedef struct sample_row {
    record cells;
    const char *start;
    uint64_t line;
    size_t numbers; /* of its cells */
} sample_row;

/* Cells that count as numbers too: angles such as 12:30:45, and hexadecimal digits. */
typedef struct other_numbers {
    bool angles, bits;
} other_numbers;

typedef struct table_sample {
    span text;
    char delimiter;
    other_numbers also;
    sample_row *rows; /* without comments and fillers */
    size_t row_count;

    size_t width;     /* the usual number of fields in a row that has numbers */
    size_t filled;    /* the same, without columns at the end that are always empty */
    bool *is_numeric; /* for each of `width` columns */
    size_t numeric_columns, text_columns;
    size_t first_numeric_row; /* the first with a number in every numeric column, or row_count */

    buffer field_store;
    unsigned char *kinds;
} table_sample;

/* `text` is whole lines, the first of which has the number `first_line`. */
void sample_table(table_sample *sample, span text, uint64_t first_line, char delimiter,
                  other_numbers also);
void sample_free(table_sample *sample);

/* Samples with whichever delimiter explains the text best. */
void sample_with_best_delimiter(table_sample *sample, span text, uint64_t first_line,
                                other_numbers also);

/* Past the end of a row, cells are empty. */
cell_kind sample_kind(const table_sample *sample, size_t row, size_t index);
span sample_text(const table_sample *sample, size_t row, size_t index);

/* How many of a row's cells in the numeric columns are of this kind. */
size_t count_in_numeric_columns(const table_sample *sample, size_t row, cell_kind kind);

#endif
