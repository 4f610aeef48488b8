/* Reads the records of the converter's answer, and passes on its messages. */
#include "read/converter/answer.h"

#include "base/report.h"
#include "read/converter/converter.h"

#include <string.h>

enum { HEADING_BYTES = 9, LONGEST_MESSAGE = 2000 };

bool fail_protocol(const answer_reader *self) {
    return fail_in(self->input->name, 0,
                   "the answer of nearpair-convert makes no sense: install it again, together "
                   "with the command");
}

bool take_record(answer_reader *self, span *bytes) {
    if (self->left > self->options->memory_budget + MAX_LINE_BYTES)
        return fail_protocol(self);
    *bytes = stream_peek(self->input, (size_t)self->left);
    if (bytes->size < self->left)
        return fail_protocol(self);
    bytes->size = (size_t)self->left;
    stream_advance(self->input, bytes->size);
    self->left = 0;
    return true;
}

static bool pass_on_message(answer_reader *self) {
    span text;
    if (!take_record(self, &text))
        return false;
    const char *file = self->input->name;
    int size = text.size < LONGEST_MESSAGE ? (int)text.size : LONGEST_MESSAGE;
    if (self->tag == TAG_ERROR)
        return fail_in(file, 0, "%.*s", size, text.start);
    if (self->tag == TAG_ROUNDED)
        self->points->has_rounded_integers = true;
    else if (self->tag != TAG_METRIC_WARNING || !self->options->has_metric)
        (self->tag == TAG_NOTE ? note : warning)("%s: %.*s", file, size, text.start);
    return true;
}

record_tag next_record(answer_reader *self) {
    static const char messages[] = {TAG_ERROR,          TAG_WARNING, TAG_NOTE,
                                    TAG_METRIC_WARNING, TAG_ROUNDED, 0};
    char heading[HEADING_BYTES];
    do {
        if (self->left > 0 || stream_read(self->input, heading, sizeof heading) < sizeof heading ||
            heading[0] == TAG_FAILED) {
            fail_protocol(self);
            break;
        }
        self->tag = (record_tag)heading[0];
        memcpy(&self->left, heading + 1, sizeof self->left);
        if (!is_one_of(heading[0], messages))
            return self->tag;
    } while (pass_on_message(self));
    return self->tag = TAG_FAILED;
}

static size_t pull_bytes(stream *file, char *into, size_t room) {
    answer_reader *self = file->state;
    while (self->left == 0)
        if (next_record(self) != TAG_BYTES) {
            if (self->tag != TAG_END)
                fail_protocol(self);
            return 0;
        }
    size_t size = stream_read(self->input, into, room < self->left ? room : (size_t)self->left);
    self->left -= size;
    if (size == 0)
        fail_protocol(self);
    return size;
}

bool read_answer(stream *answer, file_handle requests, const read_options *options,
                 point_set *points) {
    answer_reader self = {answer, options, points, TAG_FAILED, 0};
    record_tag tag = next_record(&self);
    if (tag != TAG_SHEET && tag != TAG_LAS)
        return read_columns(&self, requests);
    read_options own = *options;
    own.delimiter = ',';
    stream file = {.name = answer->name, .pull = pull_bytes, .state = &self, .size = UNKNOWN_SIZE};
    bool ok = (tag == TAG_LAS ? read_las : read_table)(&file, &own, points);
    if (ok)
        stream_skip(&file, UINT64_MAX); /* a failure may come last */
    file.state = NULL;
    stream_close(&file);
    return ok && exit_status() == STATUS_DONE;
}
