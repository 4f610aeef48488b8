/* A libFuzzer target for the reader named by READER. The input's last byte picks options. */
#include "tables/converter/converter.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MEMORY_BUDGET = 1 << 24, TRICKLE_BYTES = 7 };

static read_options options_from(unsigned bits) {
    static const char *const columns[] = {NULL, NULL, "2,1", "x,y"};
    return (read_options){.skip_invalid = bits & 1,
                          .id = bits & 2 ? "1" : NULL,
                          .by = (bits & 3) == 3 ? (bits & 4 ? "frame" : "3") : NULL,
                          .with = (bits & 6) == 6 ? "all" : NULL,
                          .columns = columns[bits >> 2 & 3],
                          .header = (header_choice)((bits >> 4 & 3) % 3),
                          .has_metric = (bits >> 4 & 3) == 3,
                          .metric = bits & 64 ? NEARPAIR_EARTH : NEARPAIR_SKY,
                          .delimiter = "\0\0\t,"[bits >> 6 & 3],
                          .threads = 1,
                          .memory_budget = MEMORY_BUDGET};
}

#define read_answer(input, options, points) read_answer(input, NO_FILE, options, points)

/* Like a slow pipe: a few bytes at a time, and no size known. */
static size_t pull_trickle(stream *self, char *into, size_t room) {
    return stream_read(self->below, into, room < TRICKLE_BYTES ? room : TRICKLE_BYTES);
}

static bool read_bytes(span bytes, const read_options *options, bool is_piped, point_set *points) {
    stream input;
    report_start(SAY_NOTHING);
    stream_open_memory(&input, "input", bytes);
    if (is_piped)
        stream_add_decoder(&input, pull_trickle, NULL);
    *points = (point_set){.file = input.name, .memory_budget = options->memory_budget};
    bool ok = READER(&input, options, points);
    stream_close(&input);
    if (!ok && exit_status() == STATUS_DONE)
        abort(); /* it failed without saying why */
    return exit_status() == STATUS_DONE;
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

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size == 0)
        return 0;
    span bytes = {(const char *)data, size - 1};
    read_options options = options_from(data[size - 1]);
    point_set from_file, from_pipe;
    bool is_file_read = read_bytes(bytes, &options, false, &from_file);
    bool is_pipe_read = read_bytes(bytes, &options, true, &from_pipe);
    if (is_file_read &&
        (!is_sound(&from_file) || !is_pipe_read || !are_equal(&from_file, &from_pipe)))
        abort();
    point_set_free(&from_file);
    point_set_free(&from_pipe);
    return 0;
}
