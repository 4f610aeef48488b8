/* Turns a value in a binary record into text. */
#include "read/geometry/binary.h"

#include "base/decimal.h"

#include <inttypes.h>
#include <time.h>

/* Text is padded with NULs to its field's size. */
static void append_text(const char *bytes, scalar_type type, buffer *text) {
    if (type.kind == 'S') {
        buffer_append(text, bytes, strnlen(bytes, type.size));
        return;
    }
    for (size_t at = 0; at < type.size; at += 4) {
        uint32_t character = (uint32_t)load_unsigned(bytes + at, 4, type.is_big_endian);
        if (character == 0)
            break;
        character = is_character(character) ? character : REPLACEMENT_CHARACTER;
        buffer_extend_to(text, put_utf8(buffer_room(text, 4), character));
    }
}

/* As NumPy writes it: a date, then any time of day. Its least value stands for none. */
static void append_time(const char *bytes, scalar_type type, buffer *text) {
    int64_t ticks = (int64_t)load_unsigned(bytes, 8, type.is_big_endian);
    if (ticks == INT64_MIN)
        return;
    int64_t per_day = type.ticks_per_day, rest = ticks % per_day;
    int64_t days = ticks / per_day - (rest < 0);
    rest += rest < 0 ? per_day : 0;
    struct tm date;
    if (days > INT32_MAX || days < INT32_MIN || !gmtime_r(&(time_t){days * DAY_SECONDS}, &date)) {
        buffer_print(text, "%" PRId64, ticks);
        return;
    }
    buffer_print(text, "%04d-%02d-%02d", date.tm_year + 1900, date.tm_mon + 1, date.tm_mday);
    if (per_day == 1)
        return;
    int64_t per_second = per_day / DAY_SECONDS;
    int seconds = (int)(per_second > 0 ? rest / per_second : rest * (DAY_SECONDS / per_day));
    buffer_print(text, "T%02d:%02d:%02d", seconds / 3600, seconds / 60 % 60, seconds % 60);
    if (per_second > 1)
        buffer_print(text, ".%0*" PRId64,
                     per_second == 1000      ? 3
                     : per_second == 1000000 ? 6
                                             : 9,
                     rest % per_second);
}

void add_binary_text(const char *record, const binary_column *source, bool is_name,
                     name_list *texts) {
    buffer *text = &texts->text;
    scalar_type type = source->type;
    if (type.kind == 'b') {
        buffer_print(text, "%s", record[source->offset] ? "True" : "False");
    } else if (type.kind == 'M') {
        append_time(record + source->offset, type, text);
    } else if (is_text_type(type)) {
        append_text(record + source->offset, type, text);
    } else if (type.kind != 'f' && type.size == 8) { /* a double would round it */
        bool is_negative;
        uint64_t size = load_size(record, source, &is_negative);
        buffer_print(text, "%s%" PRIu64, is_negative ? "-" : "", size);
    } else if (source->scale != 1 && !is_name) { /* the last digits would be the product's error */
        buffer_print(text, "%.15g", load_column(record, source));
    } else {
        double value = load_column(record, source);
        char *out = buffer_room(text, MAX_NUMBER_TEXT);
        bool is_narrow = type.kind == 'f' && type.size < 8 && !is_name;
        buffer_extend_to(text,
                         is_narrow ? print_float(out, (float)value) : print_double(out, value));
    }
    name_list_add(texts, span_of(""));
}
