/* Reads the input again, and copies its kept rows or has the converter write them. */
#include "write/rows.h"

#include "messages.h"
#include "tables/bytes/decoders.h"
#include "tables/kept_rows.h"

#include <stdlib.h>

/* The last three are indexes, which are never written, and would be wrong if left from before. */
static const char *const part_endings[SHAPEFILE_PARTS] = {".shx", ".dbf", ".prj", ".cpg",
                                                          ".qix", ".sbn", ".sbx"};

static bool open_parts(row_writer *self, buffer *request) {
    span name = span_of(self->out->name);
    bool has_parts = is_word(span_of(self->points->format), "shapefile") && ends_with(name, ".shp");
    for (size_t at = 0; has_parts && at < SHAPEFILE_PARTS; at++) {
        buffer *own = &self->part_names[at];
        buffer_print(own, "%.*s%s", (int)(name.size - strlen(".shp")), name.start,
                     part_endings[at]);
        if (!output_open(&self->parts[at], buffer_string(own)))
            return false;
        if (!self->parts[at].target)
            return fail("%s: cannot write it: it is no plain file", own->data);
        buffer_print(request, "%s=%s%c", part_endings[at], self->parts[at].temporary.data, 0);
    }
    return true;
}

bool rows_begin(row_writer *self, const read_options *options, const point_set *points,
                const char *path, output *out) {
    *self = (row_writer){.options = options, .points = points, .out = out};
    if (!check_rows_output(points, options, out->target ? out->name : NULL) ||
        !stream_open(&self->input, points->log, path))
        return false;
    if (out->is_terminal && !is_word(span_of(points->format), "text"))
        return fail_usage(
            "these rows are not for a terminal: write them to a file with -o, or to a pipe");
    if (are_rows_copied(points))
        return true;
    buffer request = {0}, job = {0};
    buffer_print(&job, "write_%s_rows", points->format);
    buffer_print(&request, "name=%s%clayer=%s%c", points->log->name, 0,
                 options->layer ? options->layer : "", 0);
    bool ok =
        open_parts(self, &request) && decode_gzip(&self->input) &&
        handover_begin(&self->converter, options, out, self->input.is_folder ? NULL : &self->input,
                       buffer_string(&job), "in the input's format", &request);
    buffer_free(&request);
    buffer_free(&job);
    return ok;
}

/* A terminal would act on control characters. */
static bool write_bytes(void *context, span bytes) {
    output *out = context;
    if (!out->is_terminal)
        return output_write(out, bytes);
    buffer visible = {0};
    while (bytes.size > 0) {
        buffer_append_visible(&visible, take_line(&bytes));
        buffer_append(&visible, "\n", 1);
    }
    bool ok = output_write(out, buffer_span(&visible));
    buffer_free(&visible);
    return ok;
}

bool rows_write(row_writer *self, const int64_t *kept, size_t count) {
    size_t rows = (size_t)point_set_rows(self->points);
    bool *is_kept = allocate(rows, sizeof *is_kept);
    for (size_t at = 0; at < count; at++)
        is_kept[point_set_row(self->points, (size_t)kept[at])] = true;
    bool ok =
        are_rows_copied(self->points)
            ? copy_rows(&self->input, self->options, self->points, is_kept,
                        (byte_sink){write_bytes, self->out})
            : handover_send(&self->converter, TAG_VALUES, (span){(const char *)is_kept, rows}) &&
                  handover_finish(&self->converter);
    handover_close(&self->converter);
    free(is_kept);
    return ok;
}

void rows_close(row_writer *self) {
    handover_close(&self->converter);
    stream_close(&self->input);
    for (size_t at = 0; at < SHAPEFILE_PARTS; at++) {
        output *part = &self->parts[at];
        part->is_unwanted = part->is_open && facts_of_file(part->file).size == 0;
        output_close(part);
        buffer_free(&self->part_names[at]);
    }
}
