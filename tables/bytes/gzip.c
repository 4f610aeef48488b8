/* Decompresses gzip input (RFC 1952), of one member or several, with zlib. */
#include "tables/bytes/decoders.h"

#define GZIP_MAGIC "\x1f\x8b"

#ifdef HAVE_ZLIB
#define ZLIB_CONST
#include <zlib.h>

enum { MAX_STEP = 1 << 30, GZIP_WINDOW_BITS = 16 + MAX_WBITS };

typedef struct inflater {
    z_stream zlib;
    bool is_between_members;
} inflater;

static uInt step_for(size_t size) {
    return size < MAX_STEP ? (uInt)size : MAX_STEP;
}

/* Passes over a tape block's zeros, or a line end that a transfer added. False at the end. */
static bool find_next_member(stream *packed) {
    for (span bytes; (bytes = stream_peek(packed, 1)).size > 0; stream_advance(packed, 1))
        if (bytes.start[0] != '\0' && !is_line_end(bytes.start[0]))
            return true;
    return false;
}

static size_t pull_inflated(stream *self, char *into, size_t room) {
    inflater *state = self->state;
    z_stream *zlib = &state->zlib;
    zlib->next_out = (Bytef *)into;
    zlib->avail_out = step_for(room);
    while (zlib->next_out == (Bytef *)into) {
        if (state->is_between_members && !find_next_member(self->below))
            return 0;
        span packed = stream_peek(self->below, 1);
        zlib->next_in = (const Bytef *)packed.start;
        zlib->avail_in = step_for(packed.size);
        int status = inflate(zlib, Z_NO_FLUSH);
        stream_advance(self->below, step_for(packed.size) - zlib->avail_in);
        state->is_between_members = status == Z_STREAM_END;
        if (state->is_between_members) {
            inflateReset(zlib);
        } else if (status != Z_OK) {
            report_fault(self->log, 0, "the gzip data is damaged: %s",
                         zlib->msg ? zlib->msg : "it ends early");
            return 0;
        }
    }
    return (size_t)((char *)zlib->next_out - into);
}

static void release_inflater(stream *self) {
    inflateEnd(&((inflater *)self->state)->zlib);
}

static bool start_inflating(stream *input) {
    inflater *state = allocate(1, sizeof *state);
    stream_add_decoder(input, pull_inflated, state);
    if (inflateInit2(&state->zlib, GZIP_WINDOW_BITS) != Z_OK)
        return fail_in(input->log, 0, "out of memory while starting to decompress it");
    input->release = release_inflater;
    return true;
}
#else
static bool start_inflating(stream *input) {
    return fail_in(input->log, 0,
                   "it is gzipped, and this build has no zlib: use gzip -dc FILE | nearpair ... -");
}
#endif

bool decode_gzip(stream *input) {
    return !starts_with(stream_peek(input, 2), GZIP_MAGIC) || start_inflating(input);
}
