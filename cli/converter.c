/* Finds the converter, runs it with no shell, and sees that it ends. */
#include "converter.h"

#include "interrupt.h"
#include "messages.h"
#include "scratch.h"
#include "system/child.h"
#include "system/process.h"

#include <stdio.h>
#include <stdlib.h>

#define PROGRAM "nearpair-convert"
#define PROTOCOL "3"

enum { LOG_TAIL_BYTES = 1 << 10 };

typedef struct converter {
    child_files files;             /* the log is for what its libraries print */
    file_handle requests, answers; /* our ends of the pipes */
    buffer copy_path;
    const char *need;
    size_t memory_budget;
} converter;

/* The libraries need to seek, so a pipe or a decoded file is copied first. */
static file_handle open_seekable(stream *input, size_t memory_budget, buffer *copy_path) {
    if (is_whole_file(input) &&
        (CAN_REOPEN_NAMELESS || input->file != standard_file(STANDARD_INPUT)))
        return duplicate_file(input->file);
    file_handle copy = open_scratch(copy_path);
    if (CAN_REOPEN_NAMELESS && copy != NO_FILE)
        remove_scratch(copy_path);
    fill_scratch(copy, input, memory_budget);
    return copy;
}

static bool find_beside_command(buffer *path) {
    char *own = path_of_command();
    if (own)
        buffer_print(path, "%.*s" PROGRAM, (int)folder_size(own), own);
    free(own);
    return path->size > 0 && facts_of_path(buffer_string(path)).is_regular;
}

static bool start(const child_files *files) {
    char *python = copy_setting("NEARPAIR_PYTHON");
    const char *arguments[6] = {0}, **next = arguments;
    buffer script = {0};
    bool is_beside = find_beside_command(&script);
    if (python || (is_beside && SCRIPT_RUNNER))
        *next++ = python ? python : SCRIPT_RUNNER;
    if (python && !is_beside) {
        *next++ = "-P"; /* nothing is imported from the current folder */
        *next++ = "-m";
    }
    *next++ = is_beside ? script.data : python ? "nearpair.formats" : PROGRAM;
    *next = PROTOCOL;
    bool ok = start_child(arguments, files);
    free(python);
    buffer_free(&script);
    return ok;
}

/* The converter words its own failures. This is for when it could not. */
static void explain_end(const converter *self, report *log, const char *crash) {
    char bytes[LOG_TAIL_BYTES];
    int64_t end = seek_file(self->files.log, 0, SEEK_END);
    seek_file(self->files.log, end > LOG_TAIL_BYTES ? end - LOG_TAIL_BYTES : 0, SEEK_SET);
    ptrdiff_t size = end > 0 ? read_some(self->files.log, bytes, sizeof bytes) : 0;
    span tail = {bytes, size > 0 ? (size_t)size : 0}, last = span_of("it said nothing");
    for (span rest = tail; rest.size > 0;) {
        span line = trim(take_line(&rest));
        last = line.size > 0 ? line : last;
    }
    if (contains(tail, "memory allocation") || contains(tail, "bad_alloc") ||
        contains(tail, "MemoryError") || contains(tail, "out of memory"))
        report_fault(log, 0, "it needs more than the memory budget of %s (--memory-budget)",
                     describe_size((double)self->memory_budget).text);
    else if (crash)
        report_fault(log, 0, "%s%s stopped (%s)", self->need,
                     starts_with(span_of(self->need), "it is")
                         ? ", and may be damaged: the library that reads it"
                         : ", but the library for that",
                     crash);
    else
        report_fault(log, 0,
                     "%s, which needs " PROGRAM " and Python 3.11 or later, but that did "
                     "not run (%.*s): pip install 'nearpair[formats]', or name a Python that has "
                     "it in NEARPAIR_PYTHON",
                     self->need, (int)last.size, last.start);
}

/* Nothing reads past a whole answer, so the end of the pipe is a failure. */
static size_t pull_answer(stream *answer, char *into, size_t room) {
    ptrdiff_t size = read_some(((const converter *)answer->state)->answers, into, room);
    if (size > 0)
        return (size_t)size;
    end_if_interrupted();
    explain_end(answer->state, answer->log, wait_for_child());
    return 0;
}

static bool push_request(stream *link, span bytes) {
    return write_all(((const converter *)link->state)->requests, bytes) == WRITTEN;
}

static void close_if_open(file_handle *file) {
    if (*file != NO_FILE)
        close_file(*file);
    *file = NO_FILE;
}

static void stop_converter(stream *link) {
    converter *self = link->state;
    kill_child(); /* it has nothing to tidy, and Python is slow to leave */
    wait_for_child();
    close_if_open(&self->requests);
    close_if_open(&self->answers);
    close_if_open(&self->files.input);
    close_if_open(&self->files.log);
    remove_scratch(&self->copy_path);
}

bool start_converter(const read_options *options, stream *input, const char *need, stream *link) {
    converter *self = link->state = allocate(1, sizeof *self);
    buffer log_path = {0};
    file_handle file =
        input ? open_seekable(input, options->memory_budget, &self->copy_path) : NO_FILE;
    file_handle log = open_scratch(&log_path), requests[2] = {NO_FILE, NO_FILE},
                answers[2] = {NO_FILE, NO_FILE};
    remove_scratch(&log_path);
    bool ok = !link->log->has_failed && open_pipe(requests) && open_pipe(answers);
    *self = (converter){{requests[0], log, file, answers[1]},
                        requests[1],
                        answers[0],
                        self->copy_path,
                        need,
                        options->memory_budget};
    link->pull = pull_answer;
    link->push = push_request;
    link->release = stop_converter;
    ok = (ok && start(&self->files)) ||
         fail_in(link->log, 0, "cannot start " PROGRAM ": %s", last_failure());
    close_if_open(&self->files.requests);
    close_if_open(&self->files.answer);
    return ok;
}
