/* Asks the converter, reads the records of its answer, and passes on its messages. */
#include "tables/converter/answer.h"

#include "tables/converter/converter.h"

#include <inttypes.h>

enum { HEADING_BYTES = 9, LONGEST_MESSAGE = 2000 };

bool fail_protocol(const exchange *self) {
    return fail_in(self->link.log, 0,
                   "the answer of nearpair-convert makes no sense: install it again, together "
                   "with the command");
}

bool send_record(exchange *self, record_tag tag, const void *bytes, size_t size) {
    char heading[HEADING_BYTES] = {(char)tag};
    memcpy(heading + 1, &(uint64_t){size}, sizeof(uint64_t));
    return self->link.push(&self->link, (span){heading, sizeof heading}) &&
           self->link.push(&self->link, (span){size > 0 ? bytes : "", size});
}

bool begin_exchange(exchange *self, report *log, const read_options *options, stream *input,
                    const char *need, buffer *request) {
    *self = (exchange){.link = {.log = log, .size = UNKNOWN_SIZE}, .options = options};
    buffer_print(request, "need=%s%cbudget=%zu%cthreads=%zu%c", need, 0, options->memory_budget, 0,
                 options->threads, 0);
    bool ok = options->start_converter(options, input, need, &self->link);
    if (ok)
        send_record(self, TAG_REQUEST, request->data, request->size);
    buffer_free(request);
    return ok;
}

bool take_record(exchange *self, span *bytes) {
    if (self->left > self->options->memory_budget + MAX_LINE_BYTES)
        return fail_protocol(self);
    *bytes = stream_peek(&self->link, (size_t)self->left);
    if (bytes->size < self->left)
        return fail_protocol(self);
    bytes->size = (size_t)self->left;
    stream_advance(&self->link, bytes->size);
    self->left = 0;
    return true;
}

bool take_record_into(exchange *self, void *into, size_t size) {
    bool ok = self->left == size && stream_read(&self->link, into, size) == size;
    self->left = 0;
    return ok || fail_protocol(self);
}

static bool pass_on_message(exchange *self) {
    span text;
    if (!take_record(self, &text))
        return false;
    self->has_rounded_integers |= self->tag == TAG_ROUNDED;
    if (self->tag != TAG_ROUNDED)
        report_message(self->link.log, self->tag == TAG_NOTE ? MESSAGE_FACT : MESSAGE_FAULT, 0,
                       "%.*s", text.size < LONGEST_MESSAGE ? (int)text.size : LONGEST_MESSAGE,
                       text.start);
    return self->tag != TAG_ERROR;
}

record_tag next_record(exchange *self) {
    char heading[HEADING_BYTES];
    do {
        if (self->left > 0 || stream_read(&self->link, heading, sizeof heading) < sizeof heading ||
            heading[0] == TAG_FAILED) {
            fail_protocol(self);
            break;
        }
        self->tag = (record_tag)heading[0];
        memcpy(&self->left, heading + 1, sizeof self->left);
        if (self->tag != TAG_ERROR && self->tag != TAG_NOTE && self->tag != TAG_ROUNDED)
            return self->tag;
    } while (pass_on_message(self));
    return self->tag = TAG_FAILED;
}

static size_t pull_bytes(stream *file, char *into, size_t room) {
    exchange *self = file->state;
    while (self->left == 0)
        if (next_record(self) != TAG_BYTES)
            return self->tag != TAG_END && fail_protocol(self);
    size_t size = stream_read(&self->link, into, room < self->left ? room : (size_t)self->left);
    self->left -= size;
    return size > 0 ? size : fail_protocol(self);
}

static bool read_sheet(exchange *self, point_set *points) {
    read_options own = *self->options;
    own.delimiter = ',';
    stream file = {.log = points->log, .pull = pull_bytes, .state = self, .size = UNKNOWN_SIZE};
    bool ok = read_table(&file, &own, points);
    if (ok)
        stream_skip(&file, UINT64_MAX); /* a failure may come last */
    file.state = NULL;
    stream_close(&file);
    return ok;
}

bool read_converted(stream *input, const converted_format *format, const read_options *options,
                    point_set *points) {
    const char *entries[][2] = {{"job", format->name},
                                {"title", format->title},
                                {"name", points->log->name},
                                {"layer", options->layer},
                                {"decimal", options->decimal == MARK_COMMA ? "," : NULL},
                                {"ignores_cell", options->ignores_cell ? "1" : NULL},
                                {"is_paired", options->is_paired ? "1" : NULL},
                                {"ignores_system", ignores_units(options) ? "1" : NULL}};
    buffer request = {0}, need = {0};
    for (size_t at = 0; at < COUNT_OF(entries); at++)
        if (entries[at][1])
            buffer_print(&request, "%s=%s%c", entries[at][0], entries[at][1], 0);
    if (options->has_frame)
        buffer_print(&request, "frame=%" PRIu64 "%c", options->frame, 0);
    buffer_print(&need, "it is %s", format->title);
    exchange self;
    points->format = format->name;
    bool ok = begin_exchange(&self, points->log, options, input && !input->is_folder ? input : NULL,
                             buffer_string(&need), &request) &&
              (next_record(&self) == TAG_SHEET ? read_sheet : read_columns)(&self, points);
    points->has_rounded_integers |= self.has_rounded_integers;
    stream_close(&self.link);
    buffer_free(&need);
    return ok;
}
