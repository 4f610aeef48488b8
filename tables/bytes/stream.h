/* The bytes of one input, from a file, a pipe or memory, with room to look ahead. A stream reports
 * its own failures and then ends, so whoever reads it checks its report last. */
#ifndef TABLES_STREAM_H
#define TABLES_STREAM_H

#include "nearpair.h"
#include "tables/base/buffer.h"
#include "tables/base/report.h"
#include "tables/system/files.h"

#define UNKNOWN_SIZE UINT64_MAX
#define MAX_LINE_BYTES ((size_t)64 << 20)

typedef struct stream stream;

struct stream {
    report *log;
    uint64_t line; /* the number of the last line taken */

    size_t (*pull)(stream *self, char *into, size_t room); /* 0 at the end */
    bool (*push)(stream *self, span bytes); /* only to the converter; false once it has gone */
    bool (*borrow)(stream *self, nearpair_points *view); /* only from one in this process */
    void (*release)(stream *self);
    void *state;   /* a decoder's */
    stream *below; /* what a decoder reads */
    file_handle file;

    buffer held;
    size_t taken; /* of the bytes held */
    uint64_t size, pulled;
    bool has_ended, is_folder;
};

/* With no path it opens standard input. A folder gives no bytes. Close the stream whatever the
 * outcome. */
bool stream_open(stream *input, report *log, const char *path);
void stream_open_memory(stream *input, report *log, span bytes);
void stream_close(stream *input);

/* Whether the file's name has one of these endings, before any ".gz". */
bool stream_is_named(const stream *input, const char *endings);

/* Puts a decoder between the stream and its reader. `state` is freed with the stream. */
void stream_add_decoder(stream *input, size_t (*pull)(stream *, char *, size_t), void *state);

/* The bytes ahead: at least `wanted` unless the input ends first. Memory grows only as bytes
 * arrive. The view lasts until the next call that reads. */
span stream_peek(stream *input, size_t wanted);

/* Each passes over bytes: some that were just peeked at, or any number, false if they run out. */
void stream_advance(stream *input, size_t size);
bool stream_skip(stream *input, uint64_t size);

/* Fills `into`, or as much of it as the input can. */
size_t stream_read(stream *input, char *into, size_t size);

/* Takes the next line, without its end, which may be LF, CRLF or CR. */
bool stream_line(stream *input, span *line);

/* Takes the next line that is not blank, trimmed. */
bool stream_filled_line(stream *input, span *line);

/* The bytes not yet taken, or UNKNOWN_SIZE. */
uint64_t stream_remaining(const stream *input);

typedef struct byte_sink {
    bool (*write)(void *context, span bytes); /* false if no more are wanted */
    void *context;
} byte_sink;

/* Hands on all the bytes ahead, for a temporary file. The budget holds, as that may be in memory.
 */
bool copy_stream(stream *input, size_t memory_budget, byte_sink sink);

/* Whether the bytes ahead are just those of a regular file, from its start. */
bool is_whole_file(const stream *input);

/* Where the bytes ahead begin in `file`, or -1 if they cannot be read from there at any place. */
int64_t stream_place(const stream *input);

/* Passes over bytes that were read from that place. */
void stream_jump(stream *input, int64_t place, uint64_t size);

void stream_show_progress(const stream *input);
void report_long_line(const stream *input, uint64_t line);

#endif
