/* The converter's answer: a series of records, each a letter, a 64-bit size and that many bytes.
 * Numbers are in the machine's own order. python/nearpair_convert/channel.py writes it.
 *
 * It is either a file in one of the command's own formats (a SHEET or LAS record, then BYTES), or
 * columns: a COLUMN for each, perhaps a CELL, then a SAMPLE. The command replies with its choice,
 * as 64-bit numbers: the dimension, the bytes of a coordinate, the number of columns that it wants
 * as text, the column of each axis (or -1 if it is among those), and those columns. Each batch is a
 * TEXTS for each of them, and then POINTS. Each frame of a trajectory starts with its own CELL. */
#ifndef CLI_ANSWER_H
#define CLI_ANSWER_H

#include "read/reader.h"

typedef enum record_tag {
    TAG_FAILED = 0, /* no record: the failure has been reported */

    TAG_ERROR = 'E', /* these may come at any place */
    TAG_WARNING = 'W',
    TAG_NOTE = 'N',
    TAG_METRIC_WARNING = 'M', /* moot once --metric is given */
    TAG_ROUNDED = 'I',        /* some integer does not fit a double */

    TAG_SHEET = 'H',
    TAG_LAS = 'A',
    TAG_BYTES = 'B',

    TAG_COLUMN = 'C', /* its type, name, unit, UCD and vector's name, with a NUL after each */
    TAG_CELL = 'L',   /* three vectors, with zeros for an open one */
    TAG_ROWS = 'R',   /* how many there will be */
    TAG_GAPS = 'G',   /* the format itself marks rows as holding no point, so they are skipped */
    TAG_SAMPLE = 'S', /* the first rows, as CSV */
    TAG_TEXTS = 'T',  /* one for each row of the batch, with a NUL after each */
    TAG_POINTS = 'P', /* floating-point numbers, row by row */

    TAG_END = 'Z'
} record_tag;

/* The type of a column. One of lists has several numbers in a row, but no usual count. */
enum {
    TYPE_NUMBERS = 'n',
    TYPE_HALVES = 'h',
    TYPE_FLOATS = 'f',
    TYPE_DOUBLES = 'd',
    TYPE_TEXT = 't',
    TYPE_LISTS = 'l'
};

typedef struct answer_reader {
    stream *input;
    const read_options *options;
    point_set *points;
    record_tag tag;
    uint64_t left; /* of the record's bytes */
} answer_reader;

/* Moves to the next record that is not a message. */
record_tag next_record(answer_reader *self);

/* Takes the rest of the record. The view lasts until the next call that reads. */
bool take_record(answer_reader *self, span *bytes);

/* Reports that the answer breaks these rules, and is false. */
bool fail_protocol(const answer_reader *self);

/* Reads an answer of columns, from its first record on. */
bool read_columns(answer_reader *self, file_handle requests);

#endif
