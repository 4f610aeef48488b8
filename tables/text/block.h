/* Turning one block of a table's rows into points. Threads take a block each. */
#ifndef TABLES_BLOCK_H
#define TABLES_BLOCK_H

#include "tables/text/table.h"

/* How to read each row. */
typedef struct row_rules {
    const selection *chosen;
    size_t *axis_of; /* for each column, or NO_COLUMN */
    size_t width, text_count;
    char delimiter;
    decimal_mark decimal;
    bool is_decimal_given, skip_invalid;
    bool allows_fewer, allows_more; /* fields than `width` */
    bool starts_with_text, marks_lines;
    bool carries_last; /* column, which then takes any fields after it too */
} row_rules;

typedef enum row_fault {
    FAULT_NONE,
    FAULT_VALUE,
    FAULT_LIST,
    FAULT_BITS,
    FAULT_DECIMAL_MARK,
    FAULT_FIELD_COUNT
} row_fault;

typedef struct table_block {
    buffer text; /* whole records */

    buffer coordinates, skips, line_marks;
    name_list texts;
    size_t count, lines;
    size_t marked_rows; /* rows that start like comments */
    size_t joined_rows; /* rows whose last column took more fields */
    span last_row;      /* of the last point */

    bool has_rounded_integers;
    bool has_hollow_row;               /* one of empty fields */
    size_t hollow_lines, hollow_count; /* the lines and points before the first */

    row_fault fault; /* what stopped it, `lines` lines in */
    size_t fault_column, fault_fields;
    span fault_text;

    buffer field_store, plain_store, angle_store;
} table_block;

void parse_block(const row_rules *rules, table_block *block);
void table_block_free(table_block *block);

#endif
