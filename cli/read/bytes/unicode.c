/* Recognises UTF-16, with or without a byte-order mark, and converts it to UTF-8. */
#include "read/bytes/decoders.h"

#include "base/report.h"

enum { SNIFF_BYTES = 256, LONGEST_CHARACTER = 4 };

static uint32_t unit_at(const char *bytes, bool is_big_endian) {
    uint32_t first = (unsigned char)bytes[0], second = (unsigned char)bytes[1];
    return is_big_endian ? first << 8 | second : second << 8 | first;
}

static size_t pull_utf16(stream *self, char *into, size_t room) {
    bool is_big_endian = *(bool *)self->state;
    span bytes = stream_peek(self->below, LONGEST_CHARACTER);
    if (bytes.size == 1)
        report_failure(STATUS_FAILED, self->name, 0, "the UTF-16 text ends inside a character");
    /* Leave a last unit for the next call, as it may be the first of a pair. */
    size_t needed = self->below->has_ended ? 2 : 4, used = 0;
    char *out = into;
    while (used + needed <= bytes.size && out + LONGEST_CHARACTER <= into + room) {
        uint32_t character = unit_at(bytes.start + used, is_big_endian);
        used += 2;
        if (!is_character(character)) {
            uint32_t low = used + 2 <= bytes.size ? unit_at(bytes.start + used, is_big_endian) : 0;
            bool is_pair = character < 0xDC00 && low >= 0xDC00 && low <= 0xDFFF;
            character = is_pair ? 0x10000 + ((character & 0x3FF) << 10 | (low & 0x3FF))
                                : REPLACEMENT_CHARACTER;
            used += is_pair ? 2 : 0;
        }
        out = put_utf8(out, character);
    }
    stream_advance(self->below, used);
    return (size_t)(out - into);
}

/* A table is mostly ASCII, so most units are printable when read in the right byte order. */
static bool looks_like_utf16(span bytes, bool is_big_endian) {
    size_t units = (bytes.size < SNIFF_BYTES ? bytes.size : SNIFF_BYTES) / 2, ascii = 0;
    for (size_t at = 0; at < units; at++) {
        uint32_t unit = unit_at(bytes.start + 2 * at, is_big_endian);
        if (unit < '\t')
            return false;
        ascii += unit < 0x7F;
    }
    return units >= 2 && 2 * ascii > units;
}

void decode_unicode(stream *input) {
    span bytes = stream_peek(input, SNIFF_BYTES);
    if (starts_with(bytes, "\xef\xbb\xbf")) {
        stream_advance(input, 3);
        return;
    }
    bool is_marked = starts_with(bytes, "\xff\xfe") || starts_with(bytes, "\xfe\xff");
    bool is_big_endian = is_marked ? bytes.start[0] == '\xfe' : looks_like_utf16(bytes, true);
    if (!is_marked && !is_big_endian && !looks_like_utf16(bytes, false))
        return;
    stream_advance(input, is_marked ? 2 : 0);
    bool *state = allocate(1, sizeof *state);
    *state = is_big_endian;
    stream_add_decoder(input, pull_utf16, state);
}
