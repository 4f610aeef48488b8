/* Checks the labels, and finds the columns that can be written as numbers with nothing lost. */
#include "tables/points/kept_texts.h"

#include "tables/system/encoding.h"

#include <inttypes.h>

enum { DOUBLE_DIGITS = 17 };

static bool has_label(const point_set *points, const label_column *labels, size_t point) {
    span label = trim(text_of(points, point, labels->kept.place));
    return label.size > 0 &&
           !(labels->are_numbers && !is_digit(span_end(label)[-1]) && is_missing_value(label));
}

static void skip_unlabelled(point_set *points, const label_column *labels) {
    point_set all = *points;
    const size_t *skips = (const size_t *)all.skips.data;
    size_t skip = 0, size = point_bytes(points);
    char *rows = points->coordinates;
    points->texts = (name_list){0};
    points->skips = (buffer){0};
    points->count = 0;
    for (size_t at = 0; at <= all.count; at++) {
        for (; skip < point_set_skipped(&all) && (skips[skip] <= at || at == all.count); skip++)
            point_set_skip(points, points->count);
        if (at == all.count)
            break;
        if (!has_label(&all, labels, at)) {
            point_set_skip(points, points->count);
            continue;
        }
        memmove(rows + points->count++ * size, rows + at * size, size);
        for (size_t place = 0; place < all.texts_per_point; place++)
            name_list_add(&points->texts, text_of(&all, at, place));
    }
    name_list_free(&all.texts);
    buffer_free(&all.skips);
}

static bool check_labels(const read_options *options, point_set *points, label_column *labels) {
    size_t at = labels->is_given ? 0 : points->count;
    while (at < points->count && has_label(points, labels, at))
        at++;
    if (at < points->count && !options->skip_invalid)
        return fail_in(points->log, 0,
                       "row %" PRIu64 " (counting from 0) has no label in column %zu (%s); "
                       "`skip-invalid` leaves such rows out",
                       point_set_row(points, at), labels->kept.number,
                       buffer_string(&labels->name));
    if (at < points->count)
        skip_unlabelled(points, labels);
    return true;
}

bool read_plain_integer(span text, int64_t *value) {
    bool is_negative = text.size > 0 && text.start[0] == '-';
    span digits = span_after(text, is_negative);
    uint64_t size;
    if (!read_count(digits, &size) || (digits.start[0] == '0' && text.size > 1) ||
        size > (uint64_t)INT64_MAX + is_negative)
        return false;
    *value = is_negative ? -(int64_t)(size - 1) - 1 : (int64_t)size;
    return true;
}

static bool is_exact_real(span text) {
    double value;
    size_t digits = 0;
    for (size_t at = 0; at < text.size && lower(text.start[at]) != 'e'; at++)
        digits += is_digit(text.start[at]) && (digits > 0 || text.start[at] != '0');
    bool is_padded = text.size > 1 && text.start[0] == '0' && is_digit(text.start[1]);
    if (read_number(text, MARK_UNKNOWN, &value))
        return digits <= DOUBLE_DIGITS && !is_padded && !is_rounded_integer(text);
    return text.size == 0 || is_word(text, "nan|-nan|inf|-inf");
}

static kept_kind kind_of_integers(const point_set *points, size_t place) {
    kept_kind kind = KEPT_INTEGERS;
    int64_t value;
    for (size_t at = 0; at < points->count; at++) {
        if (!read_plain_integer(text_of(points, at, place), &value))
            return KEPT_TEXT;
        if (value > INT64_C(1) << 53 || value < -(INT64_C(1) << 53))
            kind = KEPT_LONG_INTEGERS;
    }
    return kind;
}

static bool are_all(bool (*test)(span), const point_set *points, size_t place) {
    for (size_t at = 0; at < points->count; at++)
        if (!test(text_of(points, at, place)))
            return false;
    return true;
}

static bool is_empty(span text) {
    return text.size == 0;
}

/* As a number, a code such as 3E2 or +4412 would change beyond recognition. */
static bool is_no_code(span text) {
    return text.size == 0 || contains(text, ".") || contains(text, "e-") ||
           read_plain_integer(text, &(int64_t){0});
}

static kept_kind kind_of_numbers(const point_set *points, const kept_column *source) {
    kept_kind kind =
        source->type > STORED_NUMBER ? KEPT_TEXT : kind_of_integers(points, source->place);
    return kind == KEPT_TEXT && are_all(is_exact_real, points, source->place) ? KEPT_REALS : kind;
}

/* A binary format's texts are bytes that the stream could not decode. */
static void decode_texts(name_list *texts, text_decoder *decoder) {
    name_list decoded = {0};
    for (size_t at = 0; at < name_list_count(texts); at++) {
        span rest = name_list_get(texts, at);
        size_t room = is_utf8(rest) ? 0 : UTF8_GROWTH * rest.size;
        decoded.text.size += decode_some(decoder, &rest, buffer_room(&decoded.text, room), room);
        name_list_add(&decoded, rest);
    }
    name_list_free(texts);
    *texts = decoded;
}

bool are_texts_utf8(const point_set *points) {
    const name_list *lists[] = {&points->texts, &points->carried_names};
    for (size_t list = 0; list < COUNT_OF(lists); list++)
        for (size_t at = 0; at < name_list_count(lists[list]); at++)
            if (!is_utf8(name_list_get(lists[list], at)))
                return false;
    return is_utf8(buffer_span(&points->by.name));
}

bool settle_kept_texts(const read_options *options, point_set *points) {
    text_decoder *decoder =
        options->encoding && !are_texts_utf8(points) ? open_decoder(options->encoding) : NULL;
    if (decoder) {
        decode_texts(&points->texts, decoder);
        decode_texts(&points->carried_names, decoder);
        close_decoder(decoder);
    }
    kept_column *label = &points->by.kept;
    if (!check_labels(options, points, &points->by) ||
        !check_labels(options, points, &points->different))
        return false;
    if (points->by.is_given && label->type != STORED_TEXT)
        label->kind = label->type == STORED_UNKNOWN ? kind_of_integers(points, label->place)
                                                    : kind_of_numbers(points, label);
    for (size_t at = 0; at < carried_count(points); at++) {
        kept_column *source = carried_column(points, at);
        /* A delimiter at the end of each line makes a column of nothing. */
        if (source->kind == KEPT_NOTHING && !are_all(is_empty, points, source->place))
            source->kind = KEPT_TEXT;
        bool is_typed =
            source->type >= STORED_NUMBER ||
            (options->finds_numbers && source->kind == KEPT_TEXT &&
             source->type == STORED_UNKNOWN && are_all(is_no_code, points, source->place) &&
             !are_all(is_empty, points, source->place));
        if (source->kind == KEPT_TEXT && is_typed)
            source->kind = kind_of_numbers(points, source);
    }
    return true;
}
