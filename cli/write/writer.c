/* Formats blocks of rows on several threads, and writes them in order. */
#include "write/writer.h"

#include "messages.h"
#include "progress.h"
#include "tables/base/pipeline.h"

#include <math.h>
#include <stdlib.h>

enum { BLOCK_CELLS = 3 * 8192 };

static const output_format *const formats[] = {&csv_format,     &tsv_format,   &json_format,
                                               &npy_format,     &table_format, &parquet_format,
                                               &feather_format, &fits_format,  &xlsx_format};

const output_format *format_named(const char *name) {
    for (size_t at = 0; at < COUNT_OF(formats); at++)
        if (is_word(span_of(name), formats[at]->name))
            return formats[at];
    return NULL;
}

const output_format *format_for_path(const char *path) {
    for (size_t at = 0; at < COUNT_OF(formats); at++)
        if (formats[at]->ending && ends_with(span_of(path), formats[at]->ending))
            return formats[at];
    return NULL;
}

/* A whole number gets ".0", so that readers who guess a column's type take it for floats. */
static char *put_real(char *out, double value, bool is_narrow) {
    char *end = is_narrow ? print_float(out, (float)value) : print_double(out, value);
    if (fabs(value) < 1e15 && value == (double)(int64_t)value &&
        !(is_narrow && memchr(out, 'e', (size_t)(end - out)))) {
        *end++ = '.';
        *end++ = '0';
    }
    return end;
}

char *put_number(char *out, const result_column *source, size_t row) {
    if (is_real(source))
        return put_real(out, real_in(source, row),
                        source->kept.kind == KEPT_COORDINATE && source->kept.type != STORED_DOUBLE);
    int64_t value = integer_in(source, row);
    if (value >= 0 || source->kind == VALUE_COUNT)
        return print_integer(out, (uint64_t)value);
    *out = '-';
    return print_integer(out + 1, -(uint64_t)value);
}

typedef struct batch_job {
    writer *self;
    const results *batch;
    size_t next_row, block_rows;
} batch_job;

typedef struct text_block {
    size_t first, end;
    buffer text;
} text_block;

static bool fetch_rows(void *context, void *memory) {
    batch_job *job = context;
    text_block *block = memory;
    size_t left = job->batch->rows - job->next_row;
    block->first = job->next_row;
    block->end = job->next_row += left < job->block_rows ? left : job->block_rows;
    return left > 0;
}

static void format_rows(void *context, void *memory) {
    const batch_job *job = context;
    text_block *block = memory;
    block->text.size = 0;
    for (size_t row = block->first; row < block->end; row++)
        job->self->format->put_row(job->self, job->batch, row, &block->text);
}

static bool write_rows(void *context, void *memory) {
    const writer *self = ((const batch_job *)context)->self;
    const text_block *block = memory;
    if (self->total != UNKNOWN_TOTAL)
        progress_show("write", (double)(self->written + block->end) / (double)self->total);
    return output_write(self->out, buffer_span(&block->text));
}

static void release_text(void *block) {
    buffer_free(&((text_block *)block)->text);
}

static bool begin(writer *self, const results *first) {
    buffer text = {0};
    self->has_begun = true;
    self->widths = allocate(first->column_count, sizeof *self->widths);
    self->whole_widths = allocate(first->column_count, sizeof *self->whole_widths);
    self->format->begin(self, first, &text);
    bool ok = output_write(self->out, buffer_span(&text));
    buffer_free(&text);
    return ok;
}

bool write_results(writer *self, const results *batch) {
    if (self->format->job)
        return send_results(self, batch);
    if (!self->has_begun && !begin(self, batch))
        return false;
    batch_job job = {self, batch, 0, BLOCK_CELLS / batch->column_count + 1};
    pipeline steps = {&job, sizeof(text_block), fetch_rows, format_rows, write_rows, release_text};
    size_t blocks = (batch->rows + job.block_rows - 1) / job.block_rows;
    size_t threads = self->options->threads;
    bool ok = pipeline_run(&steps, blocks < threads ? blocks : threads);
    self->written += batch->rows;
    return ok;
}

void finish_results(writer *self) {
    const char *text = self->written > 0 ? self->format->closing : self->format->closing_if_empty;
    if (text)
        output_write(self->out, span_of(text));
    if (self->format->job && handover_send(&self->converter, TAG_END, span_of("")))
        handover_finish(&self->converter);
    handover_close(&self->converter);
    size_t guarded = *self->guarded_cells;
    if (guarded > 0)
        note("put an apostrophe before %zu cell%s that a spreadsheet would run as a formula",
             guarded, plural(guarded));
}

void writer_free(writer *self) {
    handover_close(&self->converter);
    free(self->widths);
    free(self->whole_widths);
}
