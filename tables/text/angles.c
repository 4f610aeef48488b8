/* Finds a table's columns of angles, and the neighbours that hold their minutes or signs. */
#include "tables/text/angles.h"

#include <math.h>

enum { COMMENTS_SEARCHED = 8, LINES_SEARCHED = 40, BYTES_SEARCHED = 1 << 13, MOST_PARTS_AFTER = 3 };

static column_role role_of_text(span text) {
    written_angle angle;
    if (text.size == 0 || is_number(text))
        return ROLE_NONE;
    return parse_angle(text, &angle) ? role_of_angle(&angle) : meaning_of(text).role;
}

static bool has_pair(unsigned roles) {
    return (roles >> ROLE_LATITUDE & 3) == 3 || (roles >> ROLE_RIGHT_ASCENSION & 3) == 3;
}

static unsigned roles_between(span line, const char *separators) {
    unsigned roles = 0;
    for (const char *at = line.start, *end = span_end(line); at < end; at++) {
        const char *start = at;
        while (at < end && !is_one_of(*at, separators))
            at++;
        span text = trim(span_between(start, at));
        bool is_quoted = text.size > 2 && text.start[0] == '"';
        roles |= 1u << role_of_text(is_quoted ? (span){text.start + 1, text.size - 2} : text);
        if (at == end)
            break;
    }
    return roles;
}

/* Comments may be many, but the names are in the last few of them, or not far below. */
static span from_last_comments(span text) {
    span lead = text;
    for (size_t lines = 0; lead.size > 0 && (is_line_end(lead.start[0]) || is_comment(lead));
         lines++) {
        take_line(&lead);
        if (lines >= COMMENTS_SEARCHED)
            take_line(&text);
    }
    return text;
}

bool mentions_angles(span text) {
    text = from_last_comments(text);
    text.size = text.size < BYTES_SEARCHED ? text.size : BYTES_SEARCHED;
    for (size_t lines = 0; text.size > 0 && lines < LINES_SEARCHED; lines++) {
        span line = take_line(&text);
        if (has_pair(roles_between(line, ",;|\t") | roles_between(line, " \t")))
            return true;
    }
    return false;
}

static void append_field(const record *row, size_t index, buffer *store) {
    if (index < row->count)
        buffer_append(store, row->fields[index].text.start, row->fields[index].text.size);
    buffer_append(store, " ", 1);
}

span join_angle(const record *row, size_t index, const column *item, buffer *store) {
    store->size = 0;
    if (item->sign_number > 0)
        append_field(row, item->sign_number - 1, store);
    for (size_t part = index; part <= index + item->parts_after; part++) {
        /* Without its minutes, the seconds would pass for them. */
        if (part >= row->count || row->fields[part].text.size == 0)
            return span_of("");
        append_field(row, part, store);
    }
    return trim(buffer_span(store));
}

static bool mostly_joins(const table_sample *sample, size_t index, size_t parts_after) {
    buffer store = {0};
    written_angle angle;
    size_t joined = 0;
    for (size_t row = sample->first_numeric_row; row < sample->row_count; row++)
        joined += parse_angle(join_angle(&sample->rows[row].cells, index,
                                         &(column){.parts_after = parts_after}, &store),
                              &angle);
    buffer_free(&store);
    return 2 * joined > sample->row_count - sample->first_numeric_row;
}

size_t count_angle_parts(const table_sample *sample, const record *names) {
    if (sample->delimiter != BLANKS || !sample->also.angles || names->count >= sample->width)
        return 0;
    size_t parts = (sample->width - names->count) / 2, angles = 0;
    if (parts > MOST_PARTS_AFTER || names->count + 2 * parts != sample->width)
        return 0;
    for (size_t at = 0; at < names->count; at++)
        if (is_angle_role(meaning_of(names->fields[at].text).role) &&
            !mostly_joins(sample, at + parts * angles++, parts))
            return 0;
    return angles == 2 ? parts : 0;
}

/* The sample's rows of data. */
typedef struct data_rows {
    const table_sample *sample;
    size_t first;
    column *items;
    size_t width;
} data_rows;

static column_role role_of(const column *item) {
    return meaning_with(item->name, item->unit, item->ucd).role;
}

/* Whether the column has some of these words, and otherwise only empty cells. */
static bool holds_only(const data_rows *data, size_t index, const char *words) {
    size_t found = 0;
    for (size_t row = data->first; row < data->sample->row_count; row++) {
        span text = sample_text(data->sample, row, index);
        if (text.size > 0 && !is_word(text, words))
            return false;
        found += text.size > 0;
    }
    return found > 0;
}

static bool ends_with_any(span name, const char *endings) {
    while (name.size > 0 && !is_letter(span_end(name)[-1]))
        name.size--;
    return ends_with(name, endings);
}

/* As in lat_deg, lat_min, lat_sec and RAh, RAm, RAs. But lat_min may stand beside lat_max. */
static size_t count_named_parts(const data_rows *data, size_t index) {
    static const char *const endings[] = {"min|mins|minute|minutes|_m|(m|ram|dem|decm|latm|lonm",
                                          "sec|secs|second|seconds|_s|(s|ras|des|decs|lats|lons"};
    size_t parts = 0;
    while (parts < 2 && index + parts + 1 < data->width &&
           ends_with_any(data->items[index + parts + 1].name, endings[parts]))
        parts++;
    bool is_range = index + 2 < data->width && ends_with_any(data->items[index + 2].name, "max");
    return parts > 0 && !is_range && mostly_joins(data->sample, index, parts) ? parts : 0;
}

#define HEMISPHERE_NAMES "ref|hem|hemi|hemisphere|ns|ew|n/s|e/w|n_s|e_w"

static const char *hemispheres_of(column_role role) {
    return role == ROLE_LATITUDE ? "N|S|North|South" : "E|W|East|West";
}

/* The number of the column that gives the angle's hemisphere, or 0. */
static size_t find_hemispheres(const data_rows *data, size_t index, column_role role) {
    size_t next = index + data->items[index].parts_after + 1;
    if (next < data->width && holds_only(data, next, hemispheres_of(role)))
        return next + 1;
    for (size_t at = 0; at < data->width; at++)
        if ((ends_with_any(data->items[at].name, HEMISPHERE_NAMES) ||
             role_of(&data->items[at]) == role) &&
            holds_only(data, at, hemispheres_of(role)))
            return at + 1;
    return 0;
}

/* One such neighbour could be chance, so both angles must have theirs. */
static void find_parts(const data_rows *data, size_t unnamed_parts) {
    size_t found[2], parts[2], count = 0;
    for (size_t at = 0; at < data->width && count < 2; at++) {
        if (data->items[at].kind > COLUMN_COUNTER || !is_angle_role(role_of(&data->items[at])))
            continue;
        parts[count] = unnamed_parts > 0 ? unnamed_parts : count_named_parts(data, at);
        found[count] = at;
        at += parts[count];
        count += parts[count] > 0;
    }
    for (size_t angle = 0; count == 2 && angle < 2; angle++) {
        column *item = &data->items[found[angle]];
        for (size_t part = 1; part <= parts[angle] && found[angle] + part < data->width; part++)
            item[++item->parts_after].kind = COLUMN_ANGLE_PART;
        if (found[angle] > 0 && holds_only(data, found[angle] - 1, "+|-")) {
            item->sign_number = found[angle];
            item[-1].kind = COLUMN_ANGLE_PART;
        }
    }
}

/* As in lat_dir. A column such as "bound" may hold the same letters for other reasons. */
static bool is_named_for_hemispheres(const column *item, column_role role) {
    return item->name.size == 0 || ends_with_any(item->name, HEMISPHERE_NAMES) ||
           role_of(item) == role;
}

static void find_signs(const data_rows *data) {
    size_t angles[2] = {0}, signs[2] = {0};
    for (size_t at = 0; at < data->width; at++) {
        column_role role =
            data->items[at].kind > COLUMN_COUNTER ? ROLE_NONE : role_of(&data->items[at]);
        bool is_east = role == ROLE_LONGITUDE;
        if ((is_east || role == ROLE_LATITUDE) && signs[is_east] == 0) {
            angles[is_east] = at;
            signs[is_east] = find_hemispheres(data, at, role);
        }
    }
    for (size_t angle = 0; angle < 2; angle++) {
        if (signs[angle] == 0 ||
            (signs[!angle] == 0 && !is_named_for_hemispheres(&data->items[signs[angle] - 1],
                                                             (column_role)(ROLE_LATITUDE + angle))))
            continue;
        data->items[angles[angle]].sign_number = signs[angle];
        data->items[signs[angle] - 1].kind = COLUMN_ANGLE_PART;
    }
}

/* Whether most of a column's values are angles, and what they say of themselves. One sign is
 * enough to tell a declination. */
static bool holds_angles(const data_rows *data, size_t index, column_role *role) {
    size_t angles = 0, texts = 0;
    for (size_t row = data->first; row < data->sample->row_count; row++) {
        written_angle angle;
        cell_kind kind = sample_kind(data->sample, row, index);
        texts += kind == CELL_TEXT;
        if (kind != CELL_NUMBER || !parse_angle(sample_text(data->sample, row, index), &angle))
            continue;
        angles++;
        if (*role == ROLE_NONE || (*role == ROLE_RIGHT_ASCENSION && angle.has_colons))
            *role = role_of_angle(&angle);
    }
    return angles > texts;
}

/* Other columns with such values are times of day or the like, and stay text. */
static void find_angles(const data_rows *data, bool is_on_sphere) {
    static const char *const ucds[ROLE_COUNT] = {[ROLE_LATITUDE] = "pos.earth.lat",
                                                 [ROLE_LONGITUDE] = "pos.earth.lon",
                                                 [ROLE_RIGHT_ASCENSION] = "pos.eq.ra",
                                                 [ROLE_DECLINATION] = "pos.eq.dec"};
    size_t unnamed[2], count = 0, numeric = 0, named = 0;
    column_role roles[2] = {ROLE_NONE, ROLE_NONE};
    for (size_t at = 0; at < data->width; at++) {
        column *item = &data->items[at];
        column_role role = role_of(item), own = ROLE_NONE;
        named += is_coordinate_role(role);
        if (item->kind <= COLUMN_COUNTER || !holds_angles(data, at, &own)) {
            numeric += item->kind <= COLUMN_COUNTER;
        } else if (is_angle_role(role)) {
            item->kind = COLUMN_NUMBERS;
        } else if (count++ < 2) {
            unnamed[count - 1] = at;
            roles[count - 1] = own;
        }
    }
    bool is_pair = count == 2 && has_pair(1u << roles[0] | 1u << roles[1]);
    /* Under other names, and beside other numbers, they may be a time and a delay. */
    is_pair &= numeric == 0 || data->items[0].name.size == 0 || roles[0] <= ROLE_LONGITUDE;
    if (named > 0 || !(is_pair || (is_on_sphere && numeric + count == 2)))
        return;
    for (size_t at = 0; at < count; at++) {
        data->items[unnamed[at]].kind = COLUMN_NUMBERS;
        if (is_pair)
            data->items[unnamed[at]].ucd = span_of(ucds[roles[at]]);
    }
}

void profile_angles(const table_sample *sample, const read_options *options, table_layout *layout) {
    data_rows data = {sample, layout->first_row, layout->columns.items, layout->columns.count};
    if (!sample->also.angles)
        return;
    find_angles(&data, asks_for_sphere(options));
    find_parts(&data, layout->unnamed_parts);
    find_signs(&data);
}

static bool check_hemispheres(const data_rows *data, const selection *chosen, size_t axis,
                              report *log) {
    const column *item = column_of_axis(chosen, axis);
    column_role role = item->meaning.role;
    if (role != ROLE_LATITUDE && role != ROLE_LONGITUDE)
        return true;
    size_t number = item->sign_number > 0 ? item->sign_number
                                          : find_hemispheres(data, chosen->axes[axis], role);
    if (number == 0 || holds_only(data, number - 1, "N|North|E|East|+|-") ||
        is_spoken_for(chosen, number - 1))
        return true;
    if (axis < 2 && is_split_angle(chosen, axis) && item->sign_number > 0) {
        note_in(log, "column %zu gives hemispheres, which are applied", number);
        return true;
    }
    return fail_in(log, 0,
                   "column %zu may give the hemispheres of column %zu: if so, name it "
                   "\"hemisphere\" and take just the two angles, "
                   "and if not, name it with `id` or move it",
                   number, chosen->axes[axis] + 1);
}

/* One value past 24 may be a slip, which then fails as it is read. */
static void settle_hours(const data_rows *data, size_t index, angle_rule *rule, point_set *points) {
    size_t written = 0, unmarked = 0, past_a_day = 0;
    double largest = 0;
    buffer store = {0};
    for (size_t row = data->first; row < data->sample->row_count; row++) {
        written_angle angle;
        span text = join_angle(&data->sample->rows[row].cells, index, &data->items[index], &store);
        if (!parse_angle(text, &angle))
            continue;
        written++;
        unmarked += !angle.mark;
        past_a_day += !angle.mark && angle.value > 24;
        largest = angle.mark ? largest : fmax(largest, angle.value);
    }
    buffer_free(&store);
    points->may_be_hours &= written == 0;
    if (unmarked == 0)
        return;
    rule->parts_are_hours = largest < 100 && 2 * past_a_day <= unmarked;
    if (rule->parts_are_hours)
        note_in(points->log, "column %zu is read as hours, minutes and seconds", index + 1);
    else
        note_in(points->log, "column %zu goes past 24, so it is read as degrees", index + 1);
}

bool settle_angles(const table_sample *sample, const table_layout *layout, selection *chosen,
                   point_set *points) {
    data_rows data = {sample, layout->first_row, layout->columns.items, layout->columns.count};
    for (size_t axis = 0; axis < chosen->dimension; axis++) {
        if (!check_hemispheres(&data, chosen, axis, points->log))
            return false;
        if (axis < 2 && chosen->angles[axis].parts_are_hours && !chosen->angles[axis].has_unit)
            settle_hours(&data, chosen->axes[axis], &chosen->angles[axis], points);
    }
    return true;
}
