/* Converts text to UTF-8 from the encoding that a byte-order mark or the caller states. */
#include "tables/bytes/decoders.h"

#include "tables/system/encoding.h"

#include <inttypes.h>

enum { LONGEST_CHARACTER = 8 };

typedef struct decoding {
    text_decoder *decoder;
    const char *encoding;
    uint64_t done; /* in bytes */
} decoding;

static size_t pull_decoded(stream *self, char *into, size_t room) {
    decoding *state = self->state;
    size_t size = 0;
    for (span rest; size == 0 && (rest = stream_peek(self->below, LONGEST_CHARACTER)).size > 0;) {
        size_t before = rest.size;
        size = decode_some(state->decoder, &rest, into, room);
        stream_advance(self->below, before - rest.size);
        state->done += before - rest.size;
        if (rest.size == before && size == 0)
            return fail_in(self->log, 0, "it is not %s after %" PRIu64 " bytes: check `encoding`",
                           state->encoding, state->done);
    }
    return size;
}

static void release_decoder(stream *self) {
    close_decoder(((decoding *)self->state)->decoder);
}

const char *stated_encoding(span start, const char *encoding, size_t *mark_size) {
    static const struct {
        span mark;
        const char *encoding;
    } marks[] = {{{"\xef\xbb\xbf", 3}, NULL},
                 {{"\xff\xfe\0\0", 4}, "UTF-32LE"},
                 {{"\0\0\xfe\xff", 4}, "UTF-32BE"},
                 {{"\xff\xfe", 2}, "UTF-16LE"},
                 {{"\xfe\xff", 2}, "UTF-16BE"}};
    for (size_t at = 0; at < COUNT_OF(marks); at++) {
        *mark_size = marks[at].mark.size;
        if (start.size >= *mark_size && same_bytes((span){start.start, *mark_size}, marks[at].mark))
            return marks[at].encoding;
    }
    *mark_size = 0;
    return encoding;
}

bool decode_unicode(stream *input, const char *encoding) {
    size_t mark_size;
    encoding = stated_encoding(stream_peek(input, 4), encoding, &mark_size);
    stream_advance(input, mark_size);
    if (!encoding)
        return true;
    text_decoder *decoder = open_decoder(encoding);
    if (!decoder)
        return fail_misuse(input->log, "this system knows no encoding \"%s\"", encoding);
    decoding *state = allocate(1, sizeof *state);
    *state = (decoding){decoder, encoding, 0};
    stream_add_decoder(input, pull_decoded, state);
    input->release = release_decoder;
    return true;
}
