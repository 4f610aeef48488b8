/* Compares, splits and decodes borrowed text. */
#include "tables/base/text.h"

#include <string.h>

span span_of(const char *string) {
    return (span){string, strlen(string)};
}

bool is_one_of(char c, const char *characters) {
    return c != '\0' && strchr(characters, c) != NULL;
}

bool starts_with(span text, const char *prefix) {
    size_t size = strlen(prefix);
    return text.size >= size && memcmp(text.start, prefix, size) == 0;
}

const char *find_part(span text, const char *part) {
    for (size_t size = strlen(part); text.size >= size && text.size > 0;) {
        const char *first = memchr(text.start, part[0], text.size - size + 1);
        if (!first || memcmp(first, part, size) == 0)
            return first;
        text = span_between(first + 1, span_end(text));
    }
    return NULL;
}

bool contains(span text, const char *part) {
    return find_part(text, part) != NULL;
}

bool same_text(span a, span b) {
    for (size_t at = 0; a.size == b.size && at < a.size; at++)
        if (lower(a.start[at]) != lower(b.start[at]))
            return false;
    return a.size == b.size;
}

bool is_word(span text, const char *words) {
    for (span rest = span_of(words); rest.size > 0;)
        if (same_text(text, take_until(&rest, '|')))
            return true;
    return false;
}

bool strip_one(span *text, const char *words) {
    for (span rest = span_of(words); rest.size > 0;) {
        span word = take_until(&rest, '|');
        if (word.size <= text->size && same_text((span){text->start, word.size}, word)) {
            *text = span_after(*text, word.size);
            return true;
        }
    }
    return false;
}

bool ends_with(span text, const char *endings) {
    for (span rest = span_of(endings); rest.size > 0;) {
        span ending = take_until(&rest, '|');
        if (text.size >= ending.size &&
            same_text(span_after(text, text.size - ending.size), ending))
            return true;
    }
    return false;
}

/* NUL pads fixed-width exports, and Ctrl-Z ends DOS files. */
static bool is_padding(char c) {
    return is_blank(c) || c == '\0' || c == '\x1a' || c == '\f';
}

span trim(span text) {
    while (text.size > 0) {
        const char *last = span_end(text) - 1;
        if (is_padding(*text.start))
            text = span_after(text, 1);
        else if (is_padding(*last))
            text.size--;
        else if (*text.start == '\xc2' && starts_with(text, "\xc2\xa0"))
            text = span_after(text, 2);
        else if (*text.start == '\xef' && starts_with(text, "\xef\xbb\xbf"))
            text = span_after(text, 3);
        else if (text.size >= 2 && last[-1] == '\xc2' && *last == '\xa0')
            text.size -= 2;
        else
            break;
    }
    return text;
}

span take_until(span *rest, char separator) {
    const char *found = rest->size > 0 ? memchr(rest->start, separator, rest->size) : NULL;
    span front = found ? span_between(rest->start, found) : *rest;
    *rest = span_after(*rest, front.size + (found != NULL));
    return front;
}

span take_word(span *rest) {
    const char *start = rest->start, *end = span_end(*rest);
    while (start < end && is_blank(*start))
        start++;
    const char *stop = start;
    while (stop < end && !is_blank(*stop))
        stop++;
    *rest = span_between(stop, end);
    return span_between(start, stop);
}

span take_line(span *rest) {
    const char *stop = rest->start, *end = span_end(*rest);
    while (stop < end && !is_line_end(*stop))
        stop++;
    span line = span_between(rest->start, stop);
    *rest = span_between(stop < end ? after_line_end(stop, end) : end, end);
    return line;
}

size_t count_words(span line) {
    size_t count = 0;
    while (take_word(&line).size > 0)
        count++;
    return count;
}

/* The length of the well-formed UTF-8 sequence at the front of `text`, or 0. */
static size_t decode_utf8(span text, uint32_t *character) {
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    const unsigned char *bytes = (const unsigned char *)text.start;
    *character = bytes[0];
    if (bytes[0] < 0x80)
        return 1;
    size_t size = bytes[0] >= 0xF0 ? 4 : bytes[0] >= 0xE0 ? 3 : 2;
    if (bytes[0] < 0xC2 || bytes[0] > 0xF4 || size > text.size)
        return 0;
    uint32_t value = bytes[0] & (0x7Fu >> size);
    for (size_t at = 1; at < size; at++) {
        if ((bytes[at] & 0xC0) != 0x80)
            return 0;
        value = value << 6 | (bytes[at] & 0x3Fu);
    }
    if (value < least[size] || !is_character(value))
        return 0;
    *character = value;
    return size;
}

uint32_t take_character(span *rest) {
    uint32_t character;
    size_t size = decode_utf8(*rest, &character);
    *rest = span_after(*rest, size > 0 ? size : 1);
    return size > 0 ? character : REPLACEMENT_CHARACTER;
}

bool is_utf8(span text) {
    while (text.size > 0) {
        uint32_t character;
        size_t size = decode_utf8(text, &character);
        if (size == 0)
            return false;
        text = span_after(text, size);
    }
    return true;
}

bool is_binary(span start) {
    size_t controls = 0;
    for (size_t at = 0; at < start.size; at++) {
        unsigned char byte = (unsigned char)start.start[at];
        controls += byte < '\t' || (byte > '\r' && byte < 0x1a);
    }
    return controls > 2 && controls > start.size / 24;
}

char *put_utf8(char *out, uint32_t character) {
    static const unsigned char lead[] = {0x00, 0xC0, 0xE0, 0xF0};
    int trailing = (character >= 0x80) + (character >= 0x800) + (character >= 0x10000);
    *out++ = (char)(lead[trailing] | character >> 6 * trailing);
    while (trailing-- > 0)
        *out++ = (char)(0x80 | (character >> 6 * trailing & 0x3F));
    return out;
}

bool is_control(uint32_t character) {
    bool reorders_or_breaks = (character >= 0x2028 && character <= 0x202E) ||
                              (character >= 0x2066 && character <= 0x2069);
    return character < 0x20 || (character >= 0x7F && character < 0xA0) || reorders_or_breaks;
}

bool read_count(span text, uint64_t *count) {
    *count = 0;
    for (size_t at = 0; at < text.size; at++) {
        uint64_t digit = (uint64_t)(text.start[at] - '0');
        if (!is_digit(text.start[at]) || *count > (UINT64_MAX - digit) / 10)
            return false;
        *count = *count * 10 + digit;
    }
    return text.size > 0;
}
