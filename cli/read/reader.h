/* What every file reader is given, and the readers themselves. To add a format, write its two
 * functions in a file of geometry/ and list them in read.c. One that a library reads is listed in
 * converter/signatures.c instead. */
#ifndef CLI_READER_H
#define CLI_READER_H

#include "read/bytes/stream.h"
#include "read/number.h"
#include "read/point_set.h"

typedef enum header_choice { HEADER_DETECT, HEADER_PRESENT, HEADER_ABSENT } header_choice;

#define BLANKS ' ' /* as a delimiter: any run of spaces and tabs */

typedef struct read_options {
    const char *columns, *id, *weights, *by, *with, *layer; /* as typed, or NULL */
    bool shares_with; /* a column of --with need be in only one of two files */
    bool is_other;    /* the second file, whose flags have other names */
    bool has_metric;
    nearpair_metric metric;
    bool ignores_cell;
    bool skip_invalid;

    char delimiter; /* 0 to detect it */
    header_choice header;
    decimal_mark decimal;
    uint64_t skip_lines;

    size_t threads, memory_budget;
} read_options;

/* Whether every frame of a trajectory is wanted, with a column of their numbers. */
static inline bool wants_frames(const read_options *options) {
    return options->by && is_word(span_of(options->by), "frame");
}

/* Reads any format. Free `points` whatever the outcome. */
bool read_points(stream *input, const read_options *options, point_set *points);

/* Each `is_` function judges the start of a file. */
bool is_npy(span start);
bool is_las(span start);
bool is_ply(span start);
bool is_tsplib(span start);
bool is_obj(span start);
bool is_xyz(span start);

typedef bool reader(stream *input, const read_options *options, point_set *points);
reader read_npy, read_las, read_ply, read_tsplib, read_obj, read_xyz, read_table;

/* For a format that is recognised but not read, what it is and how to convert it; else NULL. */
const char *foreign_format(span start);

#endif
