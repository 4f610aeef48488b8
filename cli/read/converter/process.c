/* Finds the converter, runs it with no shell, and sees that it ends. */
#include "read/converter/converter.h"

#include "base/interrupt.h"
#include "base/report.h"
#include "system/child.h"
#include "system/process.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define PROGRAM "nearpair-convert"
#define PROTOCOL "2"

enum { COPY_BYTES = 1 << 16, LOG_TAIL_BYTES = 1 << 10 };

typedef struct converter {
    file_handle log; /* for what its libraries print */
    const converted_format *format;
    size_t memory_budget;
} converter;

static file_handle open_temporary(buffer *path) {
    char *folder = temporary_folder();
    buffer_print(path, "%s/nearpair-XXXXXX", folder ? folder : ".");
    free(folder);
    buffer_string(path);
    file_handle file = create_temporary(path->data);
    if (file == NO_FILE)
        path->size = 0;
    return file;
}

/* An open file outlives its name, and is then not left behind however the command ends. */
static void remove_name(buffer *path) {
    if (path->size > 0) {
        remove_file(path->data);
        drop_temporary(path->data);
    }
    buffer_free(path);
}

static bool is_untouched_file(const stream *input) {
    return !input->below && input->size != UNKNOWN_SIZE && stream_remaining(input) == input->size &&
           (CAN_REOPEN_NAMELESS || input->file != standard_file(STANDARD_INPUT)) &&
           seek_file(input->file, 0, SEEK_CUR) == (int64_t)input->pulled;
}

/* The libraries need to seek, so a pipe or a decoded file is copied first. */
static file_handle open_seekable(stream *input, size_t memory_budget, buffer *copy_path) {
    if (is_untouched_file(input))
        return duplicate_file(input->file);
    file_handle copy = open_temporary(copy_path);
    if (CAN_REOPEN_NAMELESS && copy != NO_FILE)
        remove_name(copy_path);
    uint64_t copied = 0;
    for (span bytes; copy != NO_FILE && (bytes = stream_peek(input, COPY_BYTES)).size > 0;) {
        if (write_all(copy, bytes) != WRITTEN)
            break;
        stream_advance(input, bytes.size);
        if ((copied += bytes.size) > memory_budget) { /* the folder may be in memory */
            report_failure(STATUS_FAILED, input->name, 0,
                           "a copy of it needs more than the memory budget of %s: give a plain "
                           "file, or raise --memory-budget",
                           describe_size((double)memory_budget).text);
            break;
        }
    }
    if (copy == NO_FILE || stream_peek(input, 1).size > 0)
        report_failure(STATUS_FAILED, input->name, 0, "cannot copy it to a temporary file: %s",
                       last_failure());
    return copy;
}

static bool find_beside_command(buffer *path) {
    char *own = path_of_command();
    if (own)
        buffer_print(path, "%.*s" PROGRAM, (int)folder_size(own), own);
    free(own);
    return path->size > 0 && facts_of_path(buffer_string(path)).is_regular;
}

static bool start(const stream *input, const converted_format *format, const read_options *options,
                  const child_files *files) {
    char budget[24], threads[24], *python = copy_setting("NEARPAIR_PYTHON");
    snprintf(budget, sizeof budget, "%zu", options->memory_budget);
    snprintf(threads, sizeof threads, "%zu", options->threads);
    const char *arguments[16] = {0}, **next = arguments;
    buffer script = {0};
    bool is_beside = find_beside_command(&script);
    if (python || (is_beside && SCRIPT_RUNNER))
        *next++ = python ? python : SCRIPT_RUNNER;
    if (python && !is_beside) {
        *next++ = "-P"; /* nothing is imported from the current folder */
        *next++ = "-m";
    }
    *next++ = is_beside ? script.data : python ? "nearpair_convert" : PROGRAM;
    const char *request[] = {PROTOCOL,
                             format->name,
                             format->title,
                             input->name,
                             options->layer ? options->layer : "",
                             options->is_other ? "--other-layer" : "--layer",
                             options->decimal == MARK_COMMA ? "," : ".",
                             wants_frames(options) ? "all" : "first",
                             budget,
                             threads};
    memcpy((void *)next, (const void *)request, sizeof request);
    bool ok = start_child(arguments, files) ||
              fail_in(input->name, 0, "cannot start " PROGRAM ": %s", last_failure());
    free(python);
    buffer_free(&script);
    return ok;
}

/* The converter words its own failures. This is for when it could not. */
static void explain_end(const converter *self, const char *file, const char *crash) {
    char bytes[LOG_TAIL_BYTES];
    int64_t end = seek_file(self->log, 0, SEEK_END);
    seek_file(self->log, end > LOG_TAIL_BYTES ? end - LOG_TAIL_BYTES : 0, SEEK_SET);
    ptrdiff_t size = end > 0 ? read_some(self->log, bytes, sizeof bytes) : 0;
    span tail = {bytes, size > 0 ? (size_t)size : 0}, last = span_of("it said nothing");
    for (span rest = tail; rest.size > 0;) {
        span line = trim(take_line(&rest));
        last = line.size > 0 ? line : last;
    }
    if (contains(tail, "memory allocation") || contains(tail, "bad_alloc") ||
        contains(tail, "MemoryError") || contains(tail, "out of memory"))
        report_failure(STATUS_FAILED, file, 0,
                       "reading it needs more than the memory budget of %s (--memory-budget)",
                       describe_size((double)self->memory_budget).text);
    else if (crash)
        report_failure(STATUS_FAILED, file, 0,
                       "it may be damaged: the library that reads it as %s stopped (%s)",
                       self->format->title, crash);
    else
        report_failure(STATUS_FAILED, file, 0,
                       "it is %s, which needs " PROGRAM " and Python 3.11 or later, but that did "
                       "not run (%.*s): pip install 'nearpair[formats]', or name a Python that has "
                       "it in NEARPAIR_PYTHON",
                       self->format->title, (int)last.size, last.start);
}

/* Nothing reads past a whole answer, so the end of the pipe is a failure. */
static size_t pull_answer(stream *answer, char *into, size_t room) {
    ptrdiff_t size = read_some(answer->file, into, room);
    if (size > 0)
        return (size_t)size;
    end_if_interrupted();
    explain_end(answer->state, answer->name, wait_for_child());
    return 0;
}

static void close_if_open(file_handle *file) {
    if (*file != NO_FILE)
        close_file(*file);
    *file = NO_FILE;
}

bool read_converted(stream *input, const converted_format *format, const read_options *options,
                    point_set *points) {
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
    return fail_in(input->name, 0, "a fuzzer starts no process");
#endif
    buffer copy_path = {0}, log_path = {0};
    file_handle file = open_seekable(input, options->memory_budget, &copy_path);
    file_handle log = open_temporary(&log_path);
    remove_name(&log_path);
    file_handle requests[2] = {NO_FILE, NO_FILE}, answers[2] = {NO_FILE, NO_FILE};
    converter *self = allocate(1, sizeof *self);
    *self = (converter){log, format, options->memory_budget};
    bool ok =
        exit_status() == STATUS_DONE && open_pipe(requests) && open_pipe(answers)
            ? start(input, format, options, &(child_files){requests[0], log, file, answers[1]})
            : fail_in(input->name, 0, "cannot start " PROGRAM ": %s", last_failure());
    close_if_open(&requests[0]);
    close_if_open(&answers[1]);
    stream answer = {.name = input->name,
                     .pull = pull_answer,
                     .state = self,
                     .file = answers[0],
                     .size = UNKNOWN_SIZE};
    ok = ok && read_answer(&answer, requests[1], options, points);
    kill_child(); /* it has nothing to tidy, and Python is slow to leave */
    wait_for_child();
    stream_close(&answer);
    close_if_open(&requests[1]);
    close_if_open(&answers[0]);
    close_if_open(&file);
    close_if_open(&log);
    remove_name(&copy_path);
    return ok;
}
