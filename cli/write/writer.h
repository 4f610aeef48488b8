/* Writing results in one of the formats. To add one, define it in a file of its own and list it in
 * writer.c. */
#ifndef CLI_WRITER_H
#define CLI_WRITER_H

#include "tables/base/decimal.h"
#include "write/handover.h"
#include "write/results.h"

typedef struct writer writer;

typedef struct output_format {
    const char *name, *ending;
    bool needs_total; /* the number of rows must be known before the first */
    void (*begin)(writer *self, const results *first, buffer *text);
    void (*put_row)(const writer *self, const results *batch, size_t row, buffer *text);
    const char *closing, *closing_if_empty;
    const char *job, *title; /* if it is the converter that writes it */
} output_format;

extern const output_format csv_format, tsv_format, json_format, npy_format, table_format;
extern const output_format parquet_format, feather_format, fits_format, xlsx_format;

/* NULL when there is none. */
const output_format *format_named(const char *name);
const output_format *format_for_path(const char *path);

#define UNKNOWN_TOTAL UINT64_MAX

struct writer {
    output *out;
    const output_format *format;
    const read_options *options;
    span unit; /* of the distances */
    handover converter;
    atomic_size_t *guarded_cells; /* counts those that a spreadsheet would have run */
    uint64_t total, written;      /* rows: in all, or UNKNOWN_TOTAL; and before this batch */
    bool has_begun;
    size_t *widths, *whole_widths; /* of each column, for the format's use */
};

/* Call it at least once, if only with no rows. False when nothing more should be written. */
bool write_results(writer *self, const results *batch);
void finish_results(writer *self);
void writer_free(writer *self);

/* As write_results, for a format of the converter's. */
bool send_results(writer *self, const results *batch);

/* Writes the cell of a column that is not of text, given MAX_NUMBER_TEXT bytes of room. */
char *put_number(char *out, const result_column *source, size_t row);

#endif
