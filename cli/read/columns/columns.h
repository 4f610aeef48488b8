/* Choosing which of a file's columns are the coordinates, and which have other jobs. */
#ifndef CLI_COLUMNS_H
#define CLI_COLUMNS_H

#include "read/columns/angle.h"
#include "read/reader.h"

#define MAX_COLUMNS ((size_t)NEARPAIR_MAX_DIMENSION)
#define NO_COLUMN SIZE_MAX

typedef enum column_kind {
    COLUMN_NUMBERS,
    COLUMN_COUNTER,  /* numbers that count the rows, so perhaps an id */
    COLUMN_DOUBTFUL, /* partly numbers, or numbers with something attached */
    COLUMN_TEXT,
    COLUMN_SHAPES,     /* text that holds whole points, such as POINT (1 2) */
    COLUMN_ANGLE_PART, /* the sign, minutes, seconds or hemisphere of a neighbour */
    COLUMN_EMPTY
} column_kind;

typedef struct column {
    span name, unit, ucd, example; /* any may be empty */
    span vector;                   /* the name of the column of vectors that it is part of */
    column_kind kind;
    stored_type type;
    size_t list_length;     /* where each of its values is a whole vector, or 0 */
    bool is_abridged;       /* its vectors were written with "..." for their middles */
    size_t parts_after;     /* fields that go on with the same angle */
    size_t sign_number;     /* from 1, of the column with its sign or hemisphere, or 0 */
    column_meaning meaning; /* set by select_columns */
} column;

#define COLUMN_NAMED(literal)                                                                      \
    ((column){.name = {literal, sizeof(literal) - 1}, .type = STORED_NUMBER})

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
    size_t *axes; /* the column of each coordinate, and last that of any weights */
    size_t dimension;
    size_t id;            /* or NO_COLUMN */
    size_t weights, by;   /* likewise */
    buffer texts;         /* a size_t for each of a point's texts: the column that it comes from */
    angle_rule angles[2]; /* where the points are on a sphere */
} selection;

/* Whether a flag has given the column another job than that of a coordinate. */
static inline bool is_spoken_for(const selection *chosen, size_t index) {
    return index == chosen->id || index == chosen->weights || index == chosen->by;
}

static inline size_t kept_as_text(const selection *chosen, size_t place) {
    return ((const size_t *)chosen->texts.data)[place];
}

static inline const column *column_of_axis(const selection *chosen, size_t axis) {
    return &chosen->from->items[chosen->axes[axis]];
}

/* Makes a column the next axis, or one of lists the next several. */
static inline void add_axes(selection *chosen, size_t index) {
    size_t length = chosen->from->items[index].list_length;
    for (size_t part = 0; part == 0 || part < length; part++)
        chosen->axes[chosen->dimension++] = index;
}

/* Whether the axis and the next are parts of one list. */
static inline bool list_goes_on(const selection *chosen, size_t axis) {
    return axis + 1 < chosen->dimension && chosen->axes[axis] == chosen->axes[axis + 1];
}

/* Whether the axis is an angle that takes up several fields. */
static inline bool is_split_angle(const selection *chosen, size_t axis) {
    const column *item = column_of_axis(chosen, axis);
    return axis < 2 && chosen->angles[axis].role != ROLE_NONE &&
           (item->parts_after > 0 || item->sign_number > 0);
}

/* Reads a coordinate: a number, or an angle where the axis is one. */
static inline bool read_coordinate(span text, decimal_mark mark, const selection *chosen,
                                   size_t axis, double *value) {
    return read_number(text, mark, value) ||
           (axis < 2 && read_angle(text, &chosen->angles[axis], value));
}

/* Also prepares `points` for the choice. Free the selection whatever the outcome. */
bool select_columns(column_list *columns, const read_options *options, point_set *points,
                    selection *chosen);
void selection_free(selection *chosen);

/* A file's cell is for its first three columns, in their order. */
bool check_cell_columns(const selection *chosen, const point_set *points);

/* The choice when --columns is not given. */
bool guess_columns(const read_options *options, const char *file, selection *chosen);

/* Lists the texts to keep for each point, once the coordinates are settled. */
bool select_texts(const read_options *options, selection *chosen, point_set *points);

/* Finds a column by number or name, a column of vectors, or a range such as 2-5. Returns how many
 * of those fit. The second reports it if that is not one. */
size_t match_columns(const column_list *columns, span wanted, size_t *first, size_t *last);
bool find_columns(const char *file, const column_list *columns, span wanted, const char *flag,
                  size_t *first, size_t *last);

/* Settles the order, the units and the rules of two columns that are angles. */
bool settle_sphere(const read_options *options, selection *chosen, point_set *points);

/* Reports the problem, how to name the columns, and what they are. */
void report_columns(const char *file, const column_list *columns, const char *problem,
                    const char *flag);
const char *columns_flag(const read_options *options);

#endif
