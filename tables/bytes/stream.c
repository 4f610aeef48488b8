/* Reads an input in pieces, so that no file is ever held whole. */
#include "tables/bytes/stream.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { PULL_BYTES = 1 << 16 };

static size_t pull_file(stream *self, char *into, size_t room) {
    ptrdiff_t size = read_some(self->file, into, room);
    if (size < 0)
        report_fault(self->log, 0, "cannot read it: %s", last_failure());
    return size < 0 ? 0 : (size_t)size;
}

static void release_file(stream *self) {
    close_file(self->file);
}

bool stream_open(stream *input, report *log, const char *path) {
    *input = (stream){.log = log, .pull = pull_file, .size = UNKNOWN_SIZE};
    input->has_ended = input->is_folder = path && facts_of_path(path).is_folder;
    if (input->is_folder)
        return true;
    input->file = path ? open_to_read(path) : standard_file(STANDARD_INPUT);
    if (input->file == NO_FILE)
        return fail_in(log, 0, "cannot open it: %s", last_failure());
    input->release = path ? release_file : NULL;
    file_facts facts = facts_of_file(input->file);
    if (facts.is_regular && facts.size > 0)
        input->size = facts.size;
    return true;
}

void stream_open_memory(stream *input, report *log, span bytes) {
    *input = (stream){.log = log, .size = bytes.size, .pulled = bytes.size, .has_ended = true};
    buffer_append(&input->held, bytes.start, bytes.size);
}

void stream_close(stream *input) {
    if (input->release)
        input->release(input);
    if (input->below)
        stream_close(input->below);
    free(input->below);
    free(input->state);
    buffer_free(&input->held);
}

bool stream_is_named(const stream *input, const char *endings) {
    span name = span_of(input->log->name);
    name.size -= ends_with(name, ".gz") ? strlen(".gz") : 0;
    return ends_with(name, endings);
}

void stream_add_decoder(stream *input, size_t (*pull)(stream *, char *, size_t), void *state) {
    stream *below = allocate(1, sizeof *below);
    *below = *input;
    *input = (stream){
        .log = below->log, .pull = pull, .state = state, .below = below, .size = UNKNOWN_SIZE};
}

static size_t pull(stream *input, char *into, size_t room) {
    size_t size = input->log->has_failed ? 0 : input->pull(input, into, room);
    input->pulled += size;
    input->has_ended = size == 0;
    return size;
}

static span ahead(const stream *input) {
    return span_after(buffer_span(&input->held), input->taken);
}

span stream_peek(stream *input, size_t wanted) {
    buffer *held = &input->held;
    while (ahead(input).size < wanted && !input->has_ended) {
        if (input->taken > 0) {
            held->size -= input->taken;
            memmove(held->data, held->data + input->taken, held->size);
            input->taken = 0;
        }
        held->size += pull(input, buffer_room(held, PULL_BYTES), PULL_BYTES);
    }
    return ahead(input);
}

void stream_advance(stream *input, size_t size) {
    input->taken += size;
}

bool stream_skip(stream *input, uint64_t size) {
    while (size > 0) {
        size_t available = stream_peek(input, 1).size;
        if (available == 0)
            return false;
        size_t step = available < size ? available : (size_t)size;
        stream_advance(input, step);
        size -= step;
    }
    return true;
}

size_t stream_read(stream *input, char *into, size_t size) {
    size_t filled = 0;
    while (filled < size) {
        size_t room = size - filled;
        /* Large reads bypass the buffer. Small ones use it, as a decoder needs some room. */
        if (ahead(input).size == 0 && room >= PULL_BYTES && !input->has_ended) {
            filled += pull(input, into + filled, room);
            continue;
        }
        span bytes = stream_peek(input, 1);
        if (bytes.size == 0)
            break;
        size_t step = bytes.size < room ? bytes.size : room;
        memcpy(into + filled, bytes.start, step);
        stream_advance(input, step);
        filled += step;
    }
    return filled;
}

bool stream_line(stream *input, span *line) {
    for (size_t wanted = 1;;) {
        span bytes = stream_peek(input, wanted), rest = bytes;
        *line = take_line(&rest);
        if (line->size > MAX_LINE_BYTES) {
            report_long_line(input, input->line + 1);
            return false;
        }
        /* With nothing after it, the line or its CRLF may be incomplete. */
        if (rest.size > 0 || input->has_ended) {
            stream_advance(input, bytes.size - rest.size);
            if (bytes.size > 0 && ++input->line % 65536 == 0)
                stream_show_progress(input);
            return bytes.size > 0;
        }
        wanted = 2 * bytes.size;
    }
}

bool stream_filled_line(stream *input, span *line) {
    while (stream_line(input, line))
        if ((*line = trim(*line)).size > 0)
            return true;
    return false;
}

uint64_t stream_remaining(const stream *input) {
    if (input->size == UNKNOWN_SIZE || input->pulled > input->size)
        return UNKNOWN_SIZE;
    return input->size - input->pulled + ahead(input).size;
}

int64_t stream_place(const stream *input) {
    bool is_plain = input->pull == pull_file && stream_remaining(input) != UNKNOWN_SIZE;
    int64_t position = is_plain ? seek_file(input->file, 0, SEEK_CUR) : -1;
    return position < 0 ? -1 : position - (int64_t)ahead(input).size;
}

void stream_jump(stream *input, int64_t place, uint64_t size) {
    input->pulled += size - ahead(input).size;
    input->taken = input->held.size;
    input->has_ended = seek_file(input->file, place + (int64_t)size, SEEK_SET) < 0;
    if (input->has_ended)
        report_fault(input->log, 0, "cannot read it: %s", last_failure());
}

bool copy_stream(stream *input, size_t memory_budget, byte_sink sink) {
    uint64_t copied = 0;
    for (span bytes; (bytes = stream_peek(input, PULL_BYTES)).size > 0;) {
        if ((copied += bytes.size) > memory_budget)
            return fail_in(input->log, 0,
                           "a copy of it needs more than the memory budget of %s: give a plain "
                           "file, or raise `memory-budget`",
                           describe_size((double)memory_budget).text);
        if (!sink.write(sink.context, bytes))
            return false;
        stream_advance(input, bytes.size);
    }
    return !input->log->has_failed;
}

bool is_whole_file(const stream *input) {
    return !input->below && input->size != UNKNOWN_SIZE && stream_remaining(input) == input->size &&
           seek_file(input->file, 0, SEEK_CUR) == (int64_t)input->pulled;
}

void stream_show_progress(const stream *input) {
    while (input->below)
        input = input->below;
    bool is_sized = stream_remaining(input) != UNKNOWN_SIZE;
    input->log->show_progress(input->log,
                              is_sized ? (double)input->pulled / (double)input->size : -1);
}

void report_long_line(const stream *input, uint64_t line) {
    report_fault(input->log, line, "the line is longer than the limit of %s",
                 describe_size(MAX_LINE_BYTES).text);
}
