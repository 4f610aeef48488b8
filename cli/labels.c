/* Labels are the same if their text is. They ascend by value if all are numbers, and otherwise by
 * their characters' codes. */
#include "labels.h"

#include "base/report.h"
#include "base/text_set.h"
#include "read/number.h"

#include <stdlib.h>

typedef struct label {
    span text;
    double value; /* 0 unless all are numbers */
    bool is_number;
    size_t arrival;
} label;

/* Two files may differ in their encoding, so labels are compared in UTF-8. */
static void collect(point_set *points, text_set *found) {
    buffer decoded = {0};
    span last = {NULL, 0};
    points->labels = allocate(points->count, sizeof *points->labels);
    for (size_t at = 0; at < points->count; at++) {
        span text = text_of(points, at, points->label.place);
        if (at > 0 && same_bytes(text, last)) {
            points->labels[at] = points->labels[at - 1];
            continue;
        }
        last = text;
        decoded.size = 0;
        buffer_append_utf8(&decoded, text);
        points->labels[at] = (int64_t)text_set_add(found, buffer_span(&decoded));
    }
    buffer_free(&decoded);
}

static int compare_texts(span a, span b) {
    int order = memcmp(a.start, b.start, a.size < b.size ? a.size : b.size);
    return order != 0 ? order : (a.size > b.size) - (a.size < b.size);
}

/* Long integers may round to one double, and then their digits decide. */
static int compare_labels(const void *first, const void *second) {
    const label *a = first, *b = second;
    if (a->value != b->value)
        return a->value < b->value ? -1 : 1;
    int order = a->is_number && a->text.size != b->text.size
                    ? (a->text.size < b->text.size ? -1 : 1)
                    : compare_texts(a->text, b->text);
    return a->value < 0 ? -order : order;
}

static label *sort_labels(const name_list *texts) {
    size_t count = name_list_count(texts);
    label *sorted = allocate(count, sizeof *sorted);
    bool are_numbers = true;
    for (size_t at = 0; at < count; at++) {
        sorted[at] = (label){.text = name_list_get(texts, at), .is_number = true, .arrival = at};
        are_numbers = are_numbers && read_number(sorted[at].text, MARK_UNKNOWN, &sorted[at].value);
    }
    for (size_t at = 0; !are_numbers && at < count; at++)
        sorted[at] = (label){.text = sorted[at].text, .arrival = at};
    qsort(sorted, count, sizeof *sorted, compare_labels);
    return sorted;
}

static void warn_of_two_sets(const label *a, const label *b) {
    warning("labels are compared as text, so \"%.*s\" and \"%.*s\" are different sets",
            SHOWN(a->text), SHOWN(b->text));
}

static void warn_of_equal_values(const label *sorted, size_t count) {
    for (const label *own = sorted + 1; own < sorted + count; own++)
        if (own->is_number && own->value == own[-1].value && own->value < 0x1p53 &&
            own->value > -0x1p53) {
            warn_of_two_sets(own - 1, own);
            return;
        }
}

/* Leaves out what slips of typing or encoding change: case, Western accents, the letters' width,
 * blanks and a last full stop. */
static void fold_spelling(span text, buffer *folded) {
    static const char from_0xe0[] = "aaaaaa-ceeeeiiii-nooooo-ouuuuy--";
    folded->size = 0;
    while (text.size > 0) {
        uint32_t code = take_character(&text);
        if (code >= 0xFF01 && code <= 0xFF5E)
            code -= 0xFF01 - '!';
        if (code >= 0xC0 && code <= 0xFF && from_0xe0[code & 0x1F] != '-')
            code = (uint32_t)from_0xe0[code & 0x1F];
        bool is_accent = code >= 0x300 && code <= 0x36F;
        if (is_accent || code == ' ' || code == 0xA0 || (code == '.' && text.size == 0))
            continue;
        char bytes[4], *end = put_utf8(bytes, code < 0x80 ? (uint32_t)lower((char)code) : code);
        buffer_append(folded, bytes, (size_t)(end - bytes));
    }
}

static void warn_of_near_spellings(const label *sorted, size_t count) {
    text_set seen = {0};
    buffer folded = {0};
    for (size_t at = 0; at < count && !sorted[at].is_number; at++) {
        fold_spelling(sorted[at].text, &folded);
        size_t first = text_set_add(&seen, buffer_span(&folded));
        if (first < at) {
            warn_of_two_sets(&sorted[first], &sorted[at]);
            break;
        }
    }
    buffer_free(&folded);
    text_set_free(&seen);
}

/* The first file's labels arrived first. */
static void warn_if_none_shared(const point_set *points, const point_set *other, size_t own_count) {
    for (size_t at = 0; at < other->count; at++)
        if ((size_t)other->labels[at] < own_count)
            return;
    if (points->count > 0 && other->count > 0)
        warning("%s and %s have no label in common: one has \"%.*s\", and the other \"%.*s\"",
                points->file, other->file, SHOWN(text_of(points, 0, points->label.place)),
                SHOWN(text_of(other, 0, other->label.place)));
}

void number_labels(point_set *points, point_set *other, name_list *labels) {
    text_set found = {0};
    collect(points, &found);
    if (other) {
        size_t own_count = name_list_count(&found.texts);
        collect(other, &found);
        warn_if_none_shared(points, other, own_count);
    }
    size_t count = name_list_count(&found.texts);
    label *sorted = sort_labels(&found.texts);
    int64_t *place_of = allocate(count, sizeof *place_of);
    warn_of_equal_values(sorted, count);
    warn_of_near_spellings(sorted, count);
    for (size_t at = 0; at < count; at++) {
        place_of[sorted[at].arrival] = (int64_t)at;
        name_list_add(labels, sorted[at].text);
    }
    point_set *sets[] = {points, other};
    for (size_t set = 0; set < 2 && sets[set]; set++)
        for (size_t at = 0; at < sets[set]->count; at++)
            sets[set]->labels[at] = place_of[sets[set]->labels[at]];
    free(place_of);
    free(sorted);
    text_set_free(&found);
}
