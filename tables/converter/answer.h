/* The exchange with the converter: a series of records, each a letter, a 64-bit size and that many
 * bytes. Numbers are in the machine's own order, and each text in a list has a NUL after it.
 * python/nearpair/formats/channel.py is the other side.
 *
 * A REQUEST comes first. For a file, the answer is either a SHEET and then BYTES of CSV, or
 * columns: a COLUMN for each, TRAITS, ROWS, perhaps a HEADER, and a SAMPLE. The reply to those is a
 * CHOICE. Each batch is then a TEXTS for each column that is wanted as text, and POINTS. Each frame
 * starts with its CELL. tables/space/systems.c describes the exchange that transforms points. */
#ifndef TABLES_ANSWER_H
#define TABLES_ANSWER_H

#include "tables/reader.h"

typedef enum record_tag {
    TAG_FAILED = 0, /* no record: the failure has been reported */

    TAG_REQUEST = 'Q', /* a list of name=value */
    /* The dimension, the bytes of a coordinate, the column of each axis (or -1 if it is wanted as
     * text), and the columns that are wanted as text. */
    TAG_CHOICE = 'X',

    TAG_ERROR = 'E', /* these may come at any place */
    TAG_NOTE = 'N',
    TAG_ROUNDED = 'I', /* some integer does not fit a double */

    TAG_SHEET = 'H',
    TAG_BYTES = 'B',

    TAG_COLUMN = 'C', /* its type, name, unit, UCD, vector's name, system, and header of its own */
    TAG_TRAITS = 'G', /* any of the letters below */
    TAG_ROWS = 'R',   /* how many there will be, or 0 */
    TAG_HEADER = 'K', /* lines that may state a frame on the sky */
    TAG_SAMPLE = 'S', /* the first rows, as CSV */
    TAG_CELL = 'L',   /* three vectors, with zeros for an open one */
    TAG_TEXTS = 'T',  /* one for each row of the batch */
    TAG_POINTS = 'P', /* floating-point numbers, row by row */
    TAG_LENT = 'A',   /* in place of all batches, if the converter is in this process */
    TAG_PLAN = 'M',

    TAG_BATCH = 'W', /* cli/write/converted.c describes these */
    TAG_VALUES = 'V',

    TAG_END = 'Z'
} record_tag;

#define TRAIT_GAPS "g" /* the format itself marks rows as holding no point */
#define TRAIT_SCAN "s"
#define TRAIT_FRAMES "f"
#define TRAIT_PICKED "p" /* it is a data frame, whose user may have picked its columns */

/* The type of a column. One of lists has several numbers in a row, but no usual count. */
enum {
    TYPE_NUMBERS = 'n',
    TYPE_HALVES = 'h',
    TYPE_FLOATS = 'f',
    TYPE_DOUBLES = 'd',
    TYPE_TEXT = 't',
    TYPE_LISTS = 'l'
};

typedef struct exchange {
    stream link;
    const read_options *options;
    record_tag tag;
    uint64_t left; /* of the record's bytes */
    bool has_rounded_integers;
} exchange;

/* Starts the converter on a job. `request` has the job's own entries, and is freed. Close the link
 * whatever the outcome. */
bool begin_exchange(exchange *self, report *log, const read_options *options, stream *input,
                    const char *need, buffer *request);

/* False if the converter has gone, and then the next read says why. */
bool send_record(exchange *self, record_tag tag, const void *bytes, size_t size);

/* Moves to the next record that is not a message. */
record_tag next_record(exchange *self);

/* Each takes the rest of the record. The first's view lasts until the next call that reads. */
bool take_record(exchange *self, span *bytes);
bool take_record_into(exchange *self, void *into, size_t size);

/* Reports that the answer breaks these rules, and is false. */
bool fail_protocol(const exchange *self);

/* Reads an answer of columns, from its first record on. */
bool read_columns(exchange *self, point_set *points);

#endif
