/* Numbers the sets that labels and frames make. They ascend by frame, and then by value if all
 * labels are numbers, or else by their bytes. */
#include "tables/space/space.h"

#include "tables/base/decimal.h"
#include "tables/base/text_set.h"

#include <math.h>
#include <stdlib.h>

typedef struct label {
    uint64_t frame; /* 0 unless both a frame and a column set it apart */
    span text;
    double value; /* 0 unless all are numbers */
    bool is_number;
    size_t arrival;
} label;

/* Equal numbers get one spelling. A leading zero makes text, and a long integer keeps its digits.
 */
static span spell(span text, char room[MAX_NUMBER_TEXT]) {
    span digits = span_after(text, text.size > 0 && is_one_of(text.start[0], "+-"));
    double value;
    if ((digits.size > 1 && digits.start[0] == '0' && is_digit(digits.start[1])) ||
        !read_number(text, MARK_UNKNOWN, &value))
        return text;
    if (fabs(value) < 1e15)
        return span_between(room, print_double(room, value == 0 ? 0 : value));
    return (span){text.start, text.size - (ends_with(text, ".0") ? 2 : 0)};
}

/* Numbers each point's label, or its frame and label, in the order of their arrival. */
static int64_t *collect(const point_set *points, const label_column *source, bool has_frames,
                        text_set *found) {
    buffer key = {0};
    span last = {NULL, 0};
    int64_t *numbers = allocate(points->count, sizeof *numbers);
    for (size_t at = 0, last_frame = SIZE_MAX; at < points->count; at++) {
        char room[MAX_NUMBER_TEXT];
        size_t frame = has_frames ? point_set_frame(points, at) : 0;
        span text = source->is_given ? text_of(points, at, source->kept.place) : span_of("");
        if (frame == last_frame && same_bytes(text, last)) {
            numbers[at] = numbers[at - 1];
            continue;
        }
        last = text;
        last_frame = frame;
        text =
            source->is_given ? spell(text, room) : span_between(room, print_integer(room, frame));
        buffer_set(&key, (span){(const char *)&(uint64_t){source->is_given ? frame : 0},
                                sizeof(uint64_t)});
        buffer_append(&key, text.start, text.size);
        numbers[at] = (int64_t)text_set_add(found, buffer_span(&key));
    }
    buffer_free(&key);
    return numbers;
}

static int compare_texts(span a, span b) {
    int order = memcmp(a.start, b.start, a.size < b.size ? a.size : b.size);
    return order != 0 ? order : (a.size > b.size) - (a.size < b.size);
}

/* Long integers may round to one double, and then their digits decide. */
static int compare_labels(const void *first, const void *second) {
    const label *a = first, *b = second;
    if (a->frame != b->frame || a->value != b->value)
        return (a->frame != b->frame ? a->frame < b->frame : a->value < b->value) ? -1 : 1;
    int order = a->is_number && a->text.size != b->text.size
                    ? (a->text.size < b->text.size ? -1 : 1)
                    : compare_texts(a->text, b->text);
    return a->value < 0 ? -order : order;
}

static label *sort_labels(const name_list *keys) {
    size_t count = name_list_count(keys);
    label *sorted = allocate(count, sizeof *sorted);
    bool are_numbers = true;
    for (size_t at = 0; at < count; at++) {
        span key = name_list_get(keys, at);
        sorted[at] =
            (label){.text = span_after(key, sizeof(uint64_t)), .is_number = true, .arrival = at};
        memcpy(&sorted[at].frame, key.start, sizeof(uint64_t));
        are_numbers = are_numbers && read_number(sorted[at].text, MARK_UNKNOWN, &sorted[at].value);
    }
    for (size_t at = 0; !are_numbers && at < count; at++)
        sorted[at] = (label){sorted[at].frame, sorted[at].text, .arrival = at};
    qsort(sorted, count, sizeof *sorted, compare_labels);
    return sorted;
}

/* Says so if two labels differ only in case, blanks or leading zeros. */
static void note_near_spellings(report *log, const label *sorted, size_t count,
                                const char *verdict) {
    text_set seen = {0};
    buffer folded = {0};
    for (size_t at = 0; at < count && sorted[at].frame == 0; at++) {
        folded.size = 0;
        for (const char *own = sorted[at].text.start; own < span_end(sorted[at].text); own++)
            if (*own != ' ' && (*own != '0' || folded.size > 0))
                buffer_append(&folded, &(char){lower(*own)}, 1);
        size_t first = text_set_add(&seen, buffer_span(&folded));
        if (first < at) {
            note_in(log, "the labels \"%.*s\" and \"%.*s\" %s", SHOWN(sorted[first].text),
                    SHOWN(sorted[at].text), verdict);
            break;
        }
    }
    buffer_free(&folded);
    text_set_free(&seen);
}

/* One label in two encodings would never meet itself. The first file's labels arrived first. */
static bool check_encodings(const table_pair *tables, const label *sorted, size_t count,
                            size_t own_count) {
    const point_set *points = tables->points, *other = tables->other;
    bool has_bytes[2] = {0}, has_unicode[2] = {0};
    for (const label *own = sorted; own < sorted + count; own++)
        for (size_t at = 0; at < own->text.size; at++)
            if ((unsigned char)own->text.start[at] >= 0x80) {
                (is_utf8(own->text) ? has_unicode : has_bytes)[own->arrival >= own_count] = true;
                break;
            }
    if ((has_bytes[0] && has_unicode[1]) || (has_bytes[1] && has_unicode[0]))
        return fail_in(tables->log, 0,
                       "the labels of %s are not UTF-8, unlike the other file's: name both "
                       "encodings, as in `encoding utf-8,windows-1252`",
                       (has_bytes[0] ? points : other)->log->name);
    return true;
}

static void note_none_shared(const table_pair *tables, size_t own_count) {
    const point_set *points = tables->points, *other = tables->other;
    bool is_shared = other->count == 0 || own_count == 0;
    for (size_t at = 0; at < other->count; at++)
        is_shared |= (size_t)other->labels[at] < own_count;
    if (!is_shared)
        note_in(tables->log, "%s and %s have no label in common", points->log->name,
                other->log->name);
}

/* Unless `by` asks for just that, frames pair up only if each has a partner. */
static bool check_frames(const table_pair *tables) {
    const point_set *points = tables->points, *other = tables->other;
    bool is_asked = is_by_frame(tables->options) && (other->is_trajectory || other->by.is_given) &&
                    (points->is_trajectory && points->by.is_given) ==
                        (other->is_trajectory && other->by.is_given);
    return is_asked || !(points->is_trajectory || other->is_trajectory) ||
           frame_count(points) == frame_count(other) ||
           fail_in(tables->log, 0,
                   "%s has %zu frame%s and %s has %zu: choose one with `frame`, or pair those of "
                   "one number with `by frame`",
                   points->log->name, frame_count(points), plural(frame_count(points)),
                   other->log->name, frame_count(other));
}

bool number_labels(const table_pair *tables, name_list *labels) {
    point_set *sets[] = {tables->points, tables->other};
    if (sets[1] && !check_frames(tables))
        return false;
    text_set found = {0};
    sets[0]->labels = collect(sets[0], &sets[0]->by, sets[0]->is_trajectory, &found);
    size_t own_count = name_list_count(&found.texts);
    if (sets[1])
        sets[1]->labels = collect(sets[1], &sets[1]->by, sets[1]->is_trajectory, &found);

    size_t count = name_list_count(&found.texts);
    label *sorted = sort_labels(&found.texts);
    bool ok = !sets[1] || check_encodings(tables, sorted, count, own_count);
    if (ok && sets[1])
        note_none_shared(tables, own_count);
    note_near_spellings(tables->log, sorted, count, "are different sets");
    int64_t *place_of = allocate(count, sizeof *place_of);
    for (size_t at = 0; at < count; at++) {
        place_of[sorted[at].arrival] = (int64_t)at;
        name_list_add(labels, sorted[at].text);
    }
    for (size_t set = 0; set < 2 && sets[set]; set++)
        for (size_t at = 0; at < sets[set]->count; at++)
            sets[set]->labels[at] = place_of[sets[set]->labels[at]];
    free(place_of);
    free(sorted);
    text_set_free(&found);
    return ok;
}

bool number_colors(const table_pair *tables) {
    point_set *points = tables->points, *other = tables->other;
    text_set found = {0};
    points->colors = collect(points, &points->different, false, &found);
    size_t own_count = name_list_count(&found.texts);
    if (other)
        other->colors = collect(other, &other->different, false, &found);
    size_t count = name_list_count(&found.texts);
    label *sorted = sort_labels(&found.texts);
    bool ok = !other || check_encodings(tables, sorted, count, own_count);
    note_near_spellings(tables->log, sorted, count, "count as different");
    free(sorted);
    text_set_free(&found);
    return ok;
}
