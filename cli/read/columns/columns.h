/* Choosing which of a file's columns are the coordinates, and which holds the names. */
#ifndef CLI_COLUMNS_H
#define CLI_COLUMNS_H

#include "read/columns/meaning.h"
#include "read/reader.h"

#define MAX_COLUMNS ((size_t)NEARPAIR_MAX_DIMENSION)
#define NO_COLUMN SIZE_MAX

typedef enum column_kind {
    COLUMN_NUMBERS,
    COLUMN_COUNTER,  /* numbers that count the rows, so perhaps an id */
    COLUMN_DOUBTFUL, /* partly numbers, or numbers with something attached */
    COLUMN_TEXT,
    COLUMN_SHAPES, /* text that holds whole points, such as POINT (1 2) */
    COLUMN_EMPTY
} column_kind;

typedef struct column {
    span name, unit, example; /* any may be empty */
    column_kind kind;
    column_meaning meaning; /* set by select_columns */
} column;

#define COLUMN_NAMED(literal) ((column){.name = {literal, sizeof(literal) - 1}})

typedef struct column_list {
    column *items;
    size_t count;
    bool has_header;
    bool may_have_attributes; /* a point cloud: columns past the third may be normals or colours */
} column_list;

/* A numeric column for each name. Free its items. */
column_list columns_named(const name_list *names);

typedef struct selection {
    const column_list *from;
    size_t *axes; /* the column of each coordinate */
    size_t dimension;
    size_t id; /* or NO_COLUMN */
} selection;

/* Also prepares `points` for the choice. Free the selection whatever the outcome. */
bool select_columns(column_list *columns, const read_options *options, point_set *points,
                    selection *chosen);
void selection_free(selection *chosen);

/* The choice when --columns is not given. */
bool guess_columns(const read_options *options, const char *file, selection *chosen);

/* Reports the problem, how to name the columns, and what they are. */
void report_columns(const char *file, const column_list *columns, const char *problem,
                    const char *flag);
const char *columns_flag(const read_options *options);

#endif
