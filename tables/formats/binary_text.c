/* Turns a value in a binary record into text. */
#include "tables/formats/binary.h"

#include "tables/base/decimal.h"

#include <inttypes.h>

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

/* Takes whole periods off a count of days. The last of `most` may be a day longer than the rest. */
static int64_t take_periods(int64_t *days, int64_t length, int64_t most) {
    int64_t count = *days / length < most ? *days / length : most - 1;
    *days -= count * length;
    return count;
}

/* Not gmtime, which on Windows knows only the years 1970 to 3000. Years here start in March, so
 * that a leap day comes last in its year, its four years and its four centuries. */
static void append_date(int64_t days_since_1970, buffer *text) {
    enum { FOUR_CENTURIES = 146097, CENTURY = 36524, FOUR_YEARS = 1461, TO_MARCH_2000 = 11017 };
    static const int months[] = {31, 30, 31, 30, 31, 31, 30, 31, 30, 31, 31, 29};
    int64_t days = days_since_1970 - TO_MARCH_2000;
    int64_t cycles = days / FOUR_CENTURIES - (days % FOUR_CENTURIES < 0),
            year = 2000 + 400 * cycles;
    days -= cycles * FOUR_CENTURIES;
    year += 100 * take_periods(&days, CENTURY, 4);
    year += 4 * take_periods(&days, FOUR_YEARS, 25);
    year += take_periods(&days, 365, 4);
    int month = 0;
    while (month < 11 && days >= months[month])
        days -= months[month++];
    buffer_print(text, "%04d-%02d-%02d", (int)year + (month >= 10), (month + 2) % 12 + 1,
                 (int)days + 1);
}

/* As NumPy writes it: a date, then any time of day. Its least value stands for none. */
static void append_time(const char *bytes, scalar_type type, buffer *text) {
    int64_t ticks = (int64_t)load_unsigned(bytes, 8, type.is_big_endian);
    if (ticks == INT64_MIN)
        return;
    int64_t per_day = type.ticks_per_day, rest = ticks % per_day;
    int64_t days = ticks / per_day - (rest < 0);
    rest += rest < 0 ? per_day : 0;
    if (days > INT32_MAX || days < INT32_MIN) {
        buffer_print(text, "%" PRId64, ticks);
        return;
    }
    append_date(days, text);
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
    } else {
        double value = load_scalar(record + source->offset, type);
        char *out = buffer_room(text, MAX_NUMBER_TEXT);
        bool is_narrow = type.kind == 'f' && type.size < 8 && !is_name;
        buffer_extend_to(text,
                         is_narrow ? print_float(out, (float)value) : print_double(out, value));
    }
    name_list_add(texts, span_of(""));
}
