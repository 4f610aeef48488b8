/* Choosing which of a file's columns are the coordinates, and which have other jobs. */
#ifndef TABLES_COLUMNS_H
#define TABLES_COLUMNS_H

#include "tables/columns/angle.h"
#include "tables/reader.h"

#define MAX_COLUMNS ((size_t)NEARPAIR_MAX_DIMENSION)
#define NO_COLUMN SIZE_MAX
#define NO_SYSTEM "?"
#define WGS_84 "OGC:CRS84"

typedef enum column_kind {
    COLUMN_NUMBERS,
    COLUMN_COUNTER,  /* numbers that count the rows, so perhaps an id */
    COLUMN_DOUBTFUL, /* partly numbers, or numbers with something attached */
    COLUMN_TEXT,
    COLUMN_SHAPES,     /* text that holds places or shapes in a form that is not read */
    COLUMN_ANGLE_PART, /* the sign, minutes, seconds or hemisphere of a neighbour */
    COLUMN_EMPTY
} column_kind;

/* How a column holds packed bits. Unless it is bytes, it has `list_length` of those. */
typedef enum bit_form { BITS_NONE, BITS_BYTES, BITS_HEXADECIMAL, BITS_WHOLE, BITS_STORED } bit_form;

typedef struct column {
    span name, unit, ucd, example; /* any may be empty */
    span vector;                   /* the name of the column of vectors that it is part of */
    span system;   /* of coordinates, or NO_SYSTEM, if it is part of a map's geometry */
    sky_frame sky; /* as a header states it */
    column_kind kind;
    stored_type type;
    bool is_unit_usual; /* its unit is only the format's custom */
    bool has_points;    /* its lists are well-known text, such as POINT (1 2) */
    bool is_abridged;   /* its vectors were written with "..." for their middles */
    bool looks_hexadecimal, has_binary_prefix;
    bit_form bit_form;     /* only where the metric counts bits */
    size_t list_length;    /* where each of its values is a whole vector, or 0 */
    size_t hex_digits;     /* in every value, or 0 if zeros in front are left out */
    const char *bit_doubt; /* why it has no form, in words that follow its number */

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
    bool is_scan;             /* its height counts as much as its other axes */
    bool has_frames;
    bool may_be_picked; /* a data frame, whose user may have left only the coordinates */
} column_list;

/* A numeric column for each name. Free its items. */
column_list columns_named(const name_list *names);

typedef struct selection {
    column_list *from;
    size_t *axes; /* the column of each coordinate, and last those of any weights and radii */
    size_t dimension;
    size_t id;                            /* or NO_COLUMN */
    size_t weights, radii, by, different; /* likewise */
    buffer texts;         /* a size_t for each of a point's texts: the column that it comes from */
    angle_rule angles[2]; /* where the points are on a sphere */
    bool swaps_parts;     /* of well-known text, to put the latitude first */
} selection;

/* Whether the column is read with the coordinates, but is none. */
static inline bool is_extra_axis(const selection *chosen, size_t index) {
    return index == chosen->weights || index == chosen->radii;
}

static inline bool holds_labels(const selection *chosen, size_t index) {
    return index == chosen->by || index == chosen->different;
}

/* Whether an option has given the column another job than that of a coordinate. */
static inline bool is_spoken_for(const selection *chosen, size_t index) {
    return index == chosen->id || is_extra_axis(chosen, index) || holds_labels(chosen, index);
}

static inline size_t kept_as_text(const selection *chosen, size_t place) {
    return ((const size_t *)chosen->texts.data)[place];
}

static inline column *column_of_axis(const selection *chosen, size_t axis) {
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

/* Reads a coordinate: a number, an angle where the axis is one, or its part of a point. */
bool read_coordinate(span text, decimal_mark mark, const selection *chosen, size_t axis,
                     double *value);

/* Also prepares `points` for the choice. Free the selection whatever the outcome. */
bool select_columns(column_list *columns, const read_options *options, point_set *points,
                    selection *chosen);
void selection_free(selection *chosen);

/* A file's cell is for its first three columns, in their order. */
bool check_cell_columns(const selection *chosen, const point_set *points);

/* The choice when `columns` is not given. */
bool guess_columns(const read_options *options, report *log, selection *chosen);

/* Lists the texts to keep for each point, once the coordinates are settled. */
bool select_texts(const read_options *options, selection *chosen, point_set *points);

/* Finds a column by number or name, a column of vectors, or a range such as 2-5. Returns how many
 * of those fit. The second reports it if that is not one. */
size_t match_columns(const column_list *columns, span wanted, size_t *first, size_t *last);
bool find_columns(report *log, const column_list *columns, span wanted, const char *option,
                  size_t *first, size_t *last);

/* Settles the order, the units, the system and the frame of the chosen axes. */
bool settle_axes(const read_options *options, selection *chosen, point_set *points);

/* Reports the problem, which option names the columns, and what they are. */
void report_columns(report *log, const column_list *columns, const char *problem,
                    const char *option);

#endif
