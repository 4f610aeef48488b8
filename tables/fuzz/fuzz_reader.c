/* A libFuzzer target for the reader named by READER. The input's last byte picks options. */
#include "tables/converter/converter.h"
#include "tables/kept_rows.h"
#include "tables/space/space.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MEMORY_BUDGET = 1 << 24, TRICKLE_BYTES = 7 };

void run_out_of_memory(void) {
    abort();
}

static void ignore_message(report *log, message_kind kind, span text) {
    (void)log, (void)kind, (void)text;
}

static void ignore_progress(report *log, double fraction) {
    (void)log;
    (void)fraction;
}

static bool ignore_request(stream *link, span bytes) {
    (void)link, (void)bytes;
    return true;
}

/* The input itself stands for what the converter answers. */
static span pretended_answer;

static bool pretend_to_start(const read_options *options, stream *input, const char *need,
                             stream *link) {
    (void)options, (void)input, (void)need;
    stream_open_memory(link, link->log, pretended_answer);
    link->push = ignore_request;
    return true;
}

static read_options options_from(unsigned bits) {
    static const char *const columns[] = {NULL, NULL, "2,1", "x,y"};
    return (read_options){.skip_invalid = bits & 1,
                          .id = bits & 2 ? "1" : NULL,
                          .radii = (bits & 7) == 1 ? "3" : NULL,
                          .different = (bits & 7) == 2 ? "3" : NULL,
                          .by = (bits & 3) == 3 ? (bits & 4 ? "frame" : "3") : NULL,
                          .with = (bits & 6) == 6 ? "all" : NULL,
                          .columns = columns[bits >> 2 & 3],
                          .header = (header_choice)((bits >> 4 & 3) % 3),
                          .has_metric = (bits >> 4 & 3) == 3,
                          .metric = bits & 64 ? NEARPAIR_EARTH : NEARPAIR_SKY,
                          .delimiter = "\0\0\t,"[bits >> 6 & 3],
                          .unit = (bits & 15) == 8 ? "km,h" : NULL,
                          .encoding = (bits & 15) == 9 ? "shift_jis" : NULL,
                          .has_frame = (bits & 15) == 10,
                          .frame = 1,
                          .marks_lines = true,
                          .start_converter = pretend_to_start,
                          .threads = 1,
                          .memory_budget = MEMORY_BUDGET};
}

#define read_answer(input, options, points)                                                        \
    read_converted(input, &(converted_format){.name = "", .title = ""}, options, points)

/* Like a slow pipe: a few bytes at a time, and no size known. */
static size_t pull_trickle(stream *self, char *into, size_t room) {
    return stream_read(self->below, into, room < TRICKLE_BYTES ? room : TRICKLE_BYTES);
}

static bool read_bytes(span bytes, const read_options *options, bool is_piped, report *log,
                       point_set *points) {
    stream input;
    *log = (report){"input", ignore_message, ignore_progress, false};
    stream_open_memory(&input, log, bytes);
    if (is_piped)
        stream_add_decoder(&input, pull_trickle, NULL);
    *points = (point_set){.log = log, .memory_budget = options->memory_budget};
    bool ok = READER(&input, options, points);
    stream_close(&input);
    if (!ok && !log->has_failed)
        abort(); /* it failed without saying why */
    return !log->has_failed;
}

static bool is_sound(const point_set *points) {
    for (size_t at = 0; at < points->count * points->dimension; at++)
        if (!isfinite(float_at(points->coordinates, points->type, at)))
            return false;
    return name_list_count(&points->texts) >= points->count * points->texts_per_point;
}

static bool are_equal(const point_set *a, const point_set *b) {
    size_t bytes = a->count * point_bytes(a);
    return a->count == b->count && point_bytes(a) == point_bytes(b) &&
           same_bytes(buffer_span(&a->texts.text), buffer_span(&b->texts.text)) &&
           (bytes == 0 || memcmp(a->coordinates, b->coordinates, bytes) == 0);
}

static bool collect(void *copy, span bytes) {
    buffer_append(copy, bytes.start, bytes.size);
    return true;
}

/* Keeps every second row. */
static void copy_some_rows(span bytes, const read_options *options, const point_set *points) {
    buffer is_kept = {0}, copy = {0};
    for (uint64_t row = 0; row < point_set_rows(points); row++)
        buffer_append(&is_kept, &(bool){row % 2 == 0}, sizeof(bool));
    stream input;
    stream_open_memory(&input, points->log, bytes);
    bool ok =
        copy_rows(&input, options, points, (const bool *)is_kept.data, (byte_sink){collect, &copy});
    if (!ok && !points->log->has_failed)
        abort();
    stream_close(&input);
    buffer_free(&is_kept);
    buffer_free(&copy);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size == 0)
        return 0;
    span bytes = {(const char *)data, size - 1};
    read_options options = options_from(data[size - 1]);
    point_set from_file, from_pipe;
    report logs[2];
    pretended_answer = bytes;
    bool is_file_read = read_bytes(bytes, &options, false, &logs[0], &from_file);
    bool is_pipe_read = read_bytes(bytes, &options, true, &logs[1], &from_pipe);
    if (is_file_read &&
        (!is_sound(&from_file) || !is_pipe_read || !are_equal(&from_file, &from_pipe)))
        abort();
    if (is_file_read && from_file.format && are_rows_copied(&from_file))
        copy_some_rows(bytes, &options, &from_file);
    space geometry = {0};
    table_pair tables = {&from_file, &from_pipe, &options, .log = &logs[0]};
    if (is_file_read && !settle_space(&tables, &geometry) && !logs[0].has_failed &&
        !logs[1].has_failed)
        abort();
    space_free(&geometry);
    point_set_free(&from_file);
    point_set_free(&from_pipe);
    return 0;
}
