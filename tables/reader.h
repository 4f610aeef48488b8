/* Reads a file of any format into points. To add a format, write its two functions in a file of
 * formats/ and list them in read.c. One that a library reads is listed in converter/signatures.c
 * instead. */
#ifndef TABLES_READER_H
#define TABLES_READER_H

#include "tables/base/number.h"
#include "tables/bytes/stream.h"
#include "tables/points/point_set.h"

typedef enum header_choice { HEADER_DETECT, HEADER_PRESENT, HEADER_ABSENT } header_choice;

#define BLANKS ' ' /* as a delimiter: any run of spaces and tabs */

typedef struct read_options read_options;

/* Starts the converter, on the rest of `input` unless that is NULL, and makes `link`, which has its
 * report, the stream to and from it. Closing that ends it. `need` is what it is wanted for, as the
 * start of a message. */
typedef bool converter_starter(const read_options *options, stream *input, const char *need,
                               stream *link);

struct read_options {
    const char *columns, *id, *weights, *radii, *by, *different, *with, *layer, *unit,
        *encoding;    /* or NULL */
    bool is_paired;   /* it is one of two files */
    bool shares_with; /* a column of `with` need be in only one of them */
    bool has_metric;
    nearpair_metric metric;
    bool has_frame;
    uint64_t frame;
    bool ignores_cell;
    bool skip_invalid;
    bool finds_numbers; /* in the columns that `with` carries from a table of text */
    bool marks_lines;   /* of a text table, so that its rows can be copied */

    char delimiter; /* 0 to detect it */
    header_choice header;
    decimal_mark decimal;
    uint64_t skip_lines;

    size_t threads, memory_budget;
    converter_starter *start_converter;
};

static inline bool is_by_frame(const read_options *options) {
    return options->by && is_word(span_of(options->by), "frame");
}

/* Whether the numbers are to be taken as they stand, whatever their units and system. */
static inline bool ignores_units(const read_options *options) {
    return options->unit && is_word(span_of(options->unit), "none");
}

static inline bool asks_for_bits(const read_options *options) {
    return options->has_metric && counts_bits(options->metric);
}

static inline bool asks_for_sphere(const read_options *options) {
    return options->has_metric && is_spherical(options->metric);
}

/* From the option's text, which is a character or its name. */
bool read_delimiter(report *log, const char *text, char *delimiter);

/* Free `points` whatever the outcome. */
bool read_points(stream *input, const read_options *options, point_set *points);

/* Likewise, for a table that the converter already holds. */
bool read_held_table(report *log, const read_options *options, point_set *points);

/* Each `is_` function judges the start of a file. */
bool is_npy(span start);
bool is_ply(span start);
bool is_tsplib(span start);
bool is_obj(span start);
bool is_xyz(span start);

typedef bool reader(stream *input, const read_options *options, point_set *points);
reader read_npy, read_ply, read_tsplib, read_obj, read_xyz, read_table;

/* For a format that is recognised but not read, what it is and how to convert it; else NULL. */
const char *foreign_format(span start);

#endif
