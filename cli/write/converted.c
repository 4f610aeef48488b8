/* Sends results to the converter, for the formats that it writes.
 *
 * First comes a COLUMN for each field: its name, NumPy's type or nothing for text, its width if it
 * is a vector, and its unit. Each batch is then a BATCH, and VALUES for each field, row by row. */
#include "write/writer.h"

#include "messages.h"
#include "progress.h"

#include <inttypes.h>

enum { BATCH_CELLS = 1 << 18, MOST_SHEET_ROWS = (1 << 20) - 1 };

/* A sheet has no vectors. */
static size_t width_of(const writer *self, const result_column *source) {
    return self->format == &xlsx_format ? 0 : source->vector_size;
}

/* Of a field of so many columns. Halves stay so only where their very bits are at hand. */
static const char *type_of(const result_column *source, size_t count) {
    bool has_reals = false;
    for (size_t at = 0; at < count; at++)
        has_reals |= is_real(&source[at]);
    if (is_text(source) || !has_reals)
        return is_text(source) ? "" : "i8";
    if (source->kept.kind == KEPT_COORDINATE && view_as_read(source->points).type == NEARPAIR_HALF)
        return "f2";
    return source->kept.type == STORED_FLOAT || source->kept.type == STORED_HALF ? "f4" : "f8";
}

static void put_value(const result_column *source, size_t row, const char *type, buffer *values) {
    if (!*type) {
        span text = text_in(source, row);
        for (size_t at = 0; at < text.size; at++)
            buffer_append(values, text.start[at] ? &text.start[at] : "\xef\xbf\xbd",
                          text.start[at] ? 1 : 3);
        buffer_append(values, "", 1);
    } else if (*type == 'i') {
        buffer_append(values, &(int64_t){integer_in(source, row)}, 8);
    } else if (type[1] == '2') {
        nearpair_points stored = view_as_read(source->points);
        size_t index = point_in(source, row) * stored.dimension + source->kept.place;
        buffer_append(values, (const char *)stored.data + 2 * index, 2);
    } else if (type[1] == '4') {
        buffer_append(values, &(float){(float)real_in(source, row)}, 4);
    } else {
        buffer_append(values, &(double){real_in(source, row)}, 8);
    }
}

static bool begin(writer *self, const results *first) {
    self->has_begun = true;
    if (self->format == &xlsx_format && self->total > MOST_SHEET_ROWS)
        return fail("%s: a sheet holds at most %d rows of results, not %" PRIu64
                    ": write Parquet or CSV",
                    self->out->name, MOST_SHEET_ROWS, self->total);
    buffer text = {0};
    bool ok = handover_begin(&self->converter, self->options, self->out, NULL, self->format->job,
                             self->format->title, &text);
    for (size_t at = 0, count; ok && at < first->column_count; at += count) {
        const result_column *source = &first->columns[at];
        size_t width = width_of(self, source);
        count = width > 0 ? width : 1;
        bool is_length = source->kind == VALUE_REAL && !is_word(source->title, "count");
        buffer_set(&text, width > 0 ? source->vector_title : source->title);
        buffer_print(&text, "%c%s%c%zu%c%.*s%c", 0, type_of(source, count), 0, width, 0,
                     SHOWN(is_length ? self->unit : span_of("")), 0);
        ok = handover_send(&self->converter, TAG_COLUMN, buffer_span(&text));
    }
    buffer_free(&text);
    return ok;
}

static bool send_batch(writer *self, const results *batch, size_t start, size_t end,
                       buffer *values) {
    bool ok = handover_send(&self->converter, TAG_BATCH, span_of(""));
    for (size_t at = 0, count; ok && at < batch->column_count; at += count) {
        const result_column *source = &batch->columns[at];
        count = width_of(self, source) > 0 ? source->vector_size : 1;
        const char *type = type_of(source, count);
        values->size = 0;
        for (size_t row = start; row < end; row++)
            for (size_t part = 0; part < count; part++)
                put_value(&source[part], row, type, values);
        ok = handover_send(&self->converter, TAG_VALUES, buffer_span(values));
    }
    return ok;
}

bool send_results(writer *self, const results *batch) {
    bool ok = self->has_begun || begin(self, batch);
    buffer values = {0};
    size_t step = BATCH_CELLS / batch->column_count + 1;
    for (size_t start = 0; ok && start < batch->rows; start += step) {
        size_t end = batch->rows - start < step ? batch->rows : start + step;
        ok = send_batch(self, batch, start, end, &values);
        if (self->total != UNKNOWN_TOTAL)
            progress_show("write", (double)(self->written + end) / (double)self->total);
    }
    self->written += batch->rows;
    buffer_free(&values);
    return ok;
}

const output_format parquet_format = {"parquet", ".parquet|.pq", .job = "write_parquet",
                                      .title = "Parquet"};
const output_format feather_format = {"feather", ".feather|.arrow|.ipc", .job = "write_feather",
                                      .title = "Feather"};
const output_format fits_format = {"fits", ".fits|.fit|.fts", .job = "write_fits", .title = "FITS"};
const output_format xlsx_format = {"xlsx", ".xlsx", true, .job = "write_xlsx",
                                   .title = "a workbook"};
