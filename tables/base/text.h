/* Borrowed pieces of text, and their characters. Nothing here depends on the locale. */
#ifndef TABLES_TEXT_H
#define TABLES_TEXT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

typedef struct span {
    const char *start;
    size_t size;
} span;

/* The two arguments of "%.*s", cut to a length that suits a message. */
#define SHOWN(text) (int)((text).size < 60 ? (text).size : 60), (text).start

#define COUNT_OF(array) (sizeof(array) / sizeof(array)[0])
#define REPLACEMENT_CHARACTER 0xFFFDu

static inline bool is_blank(char c) {
    return c == ' ' || c == '\t';
}

static inline bool is_line_end(char c) {
    return c == '\n' || c == '\r';
}

static inline bool is_digit(char c) {
    return c >= '0' && c <= '9';
}

static inline bool is_letter(char c) {
    return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

static inline char lower(char c) {
    return (char)(c >= 'A' && c <= 'Z' ? c + ('a' - 'A') : c);
}

static inline span span_between(const char *start, const char *end) {
    return (span){start, (size_t)(end - start)};
}

static inline const char *span_end(span text) {
    return text.start + text.size;
}

static inline span span_after(span text, size_t skipped) {
    return (span){text.start + skipped, text.size - skipped};
}

static inline bool same_bytes(span a, span b) {
    return a.size == b.size && (a.size == 0 || memcmp(a.start, b.start, a.size) == 0);
}

/* Passes over the LF, CRLF or CR at `at`. */
static inline const char *after_line_end(const char *at, const char *end) {
    return at + (at[0] == '\r' && at + 1 < end && at[1] == '\n' ? 2 : 1);
}

span span_of(const char *string);
bool is_one_of(char c, const char *characters);
bool starts_with(span text, const char *prefix);
bool contains(span text, const char *part);
const char *find_part(span text, const char *part); /* or NULL; the part is not empty */

/* These ignore the case of ASCII letters. `words` is a list with '|' between its entries. */
bool same_text(span a, span b);
bool is_word(span text, const char *words);
bool ends_with(span text, const char *words);

/* Removes the first of `words` that `text` starts with, in any case. */
bool strip_one(span *text, const char *words);

/* Drops blanks, no-break spaces, byte-order marks and padding from both ends. */
span trim(span text);

/* Each removes and returns the front of `rest`: up to a separator, a blank-separated word, or a
 * line. */
span take_until(span *rest, char separator);
span take_word(span *rest);
span take_line(span *rest);

size_t count_words(span line);

/* Removes the first character of a text that is not empty. A byte that is not UTF-8 gives
 * the replacement character. */
uint32_t take_character(span *rest);
bool is_utf8(span text);

/* A few control bytes turn up in real text. Many mean that it is not text. */
bool is_binary(span start);

static inline bool is_character(uint32_t code) {
    return code <= 0x10FFFF && (code < 0xD800 || code > 0xDFFF);
}

/* Writes up to four bytes and returns their end. */
char *put_utf8(char *out, uint32_t character);

/* Whether a terminal would act on the character instead of showing it. */
bool is_control(uint32_t character);

/* Reads a whole text of decimal digits. */
bool read_count(span text, uint64_t *count);

static inline const char *plural(uint64_t count) {
    return count == 1 ? "" : "s";
}

#endif
