/* Lays out the columns of the results, each under a title of its own. */
#include "write/results.h"

#include "tables/points/kept_texts.h"

#include <math.h>
#include <stdlib.h>

static result_column *append(results *table, result_column added) {
    buffer_append(&table->store, &added, sizeof added);
    table->columns = (result_column *)table->store.data;
    return &table->columns[table->column_count++];
}

result_column *add_result_column(results *table, const char *title, value_kind kind,
                                 const void *values) {
    return append(table, (result_column){
                             .title = span_of(title), .kind = kind, .values = values, .stride = 1});
}

void add_point_column(results *table, size_t side, const point_set *points) {
    result_column *added = add_result_column(table, side == 0 ? "i" : "j", VALUE_INDEX, NULL);
    added->points = points;
    added->side = side;
}

static result_column *add_kept(results *table, size_t side, const point_set *points,
                               kept_column kept, span title) {
    return append(table, (result_column){.title = title,
                                         .kind = VALUE_KEPT,
                                         .stride = 1,
                                         .points = points,
                                         .side = side,
                                         .kept = kept});
}

static bool is_label(const point_set *points, size_t carried) {
    return points->by.is_given && carried_column(points, carried)->number == points->by.kept.number;
}

/* A pair has one label, so it is shown once. A single point's stays in its place in the table. */
static void add_label(results *table, const point_set *points, bool is_of_pairs) {
    if (points->is_trajectory)
        add_kept(table, 0, points, (kept_column){0}, span_of("frame"))->kind = VALUE_FRAME;
    bool is_shown = points->by.is_given;
    for (size_t at = 0; !is_of_pairs && at < carried_count(points); at++)
        is_shown &= !is_label(points, at);
    if (is_shown)
        add_kept(table, 0, points, points->by.kept, buffer_span(&points->by.name));
}

static void add_carried(results *table, size_t side, const point_set *points, bool is_of_pairs) {
    size_t start = 0; /* of the vector that the last column may be part of */
    for (size_t at = 0; at < carried_count(points); at++) {
        kept_column kept = *carried_column(points, at);
        if (kept.kind == KEPT_NOTHING || (is_of_pairs && is_label(points, at)))
            continue;
        span vector = name_list_get(&points->carried_vectors, at);
        result_column *added =
            add_kept(table, side, points, kept, name_list_get(&points->carried_names, at));
        bool is_part =
            kept.kind == KEPT_COORDINATE || (table->keeps_all_vectors && kept.kind != KEPT_TEXT);
        if (!is_part || vector.size == 0) {
            start = 0;
            continue;
        }
        if (start == 0 || !same_bytes(table->columns[start].vector_title, vector)) {
            start = table->column_count - 1;
            added->vector_title = vector;
        }
        table->columns[start].vector_size++;
    }
}

/* A title that is yet to be made distinct. */
typedef struct claim {
    span *title;
    size_t side;   /* 0 or 1, or 2 if it is not a carried column's */
    size_t number; /* among the titles given */
    bool is_granted;
} claim;

static size_t list_claims(results *table, size_t first_carried, claim *claims) {
    size_t count = 0;
    for (size_t at = 0; at < table->column_count; at++) {
        result_column *source = &table->columns[at];
        size_t side = at < first_carried ? 2 : source->side;
        claims[count++] = (claim){.title = &source->title, .side = side};
        if (source->vector_size > 0)
            claims[count++] = (claim){.title = &source->vector_title, .side = side};
    }
    return count;
}

/* In a table of pairs, a name that is on both sides, or is one of the results', takes _i or _j.
 * The first to want a title gets it. */
static void grant_first_claims(claim *claims, size_t count, bool is_of_pairs, text_set *titles) {
    text_set names[3] = {0};
    buffer title = {0};
    for (size_t at = 0; at < count; at++)
        text_set_add(&names[claims[at].side], *claims[at].title);
    for (claim *own = claims; own < claims + count; own++) {
        title.size = 0;
        buffer_append(&title, own->title->start, own->title->size);
        if (is_of_pairs && own->side < 2 &&
            (text_set_has(&names[!own->side], *own->title) || text_set_has(&names[2], *own->title)))
            buffer_append(&title, own->side == 0 ? "_i" : "_j", 2);
        own->is_granted = !text_set_has(titles, buffer_span(&title));
        own->number = text_set_add(titles, buffer_span(&title));
    }
    for (size_t side = 0; side < COUNT_OF(names); side++)
        text_set_free(&names[side]);
    buffer_free(&title);
}

/* The others take the first that is free of _2, _3 and so on. */
static void number_later_claims(claim *claims, size_t count, text_set *titles) {
    size_t *tried = allocate(count, sizeof *tried);
    buffer title = {0};
    for (claim *own = claims; own < claims + count; own++) {
        if (own->is_granted)
            continue;
        do {
            span wanted = name_list_get(&titles->texts, own->number);
            title.size = 0;
            buffer_append(&title, wanted.start, wanted.size);
            buffer_print(&title, "_%zu", 2 + tried[own->number]++);
        } while (text_set_has(titles, buffer_span(&title)));
        own->number = text_set_add(titles, buffer_span(&title));
    }
    buffer_free(&title);
    free(tried);
}

static void tell_titles_apart(results *table, size_t first_carried, bool is_of_pairs) {
    claim *claims = allocate(2 * table->column_count, sizeof *claims);
    size_t count = list_claims(table, first_carried, claims);
    grant_first_claims(claims, count, is_of_pairs, &table->titles);
    number_later_claims(claims, count, &table->titles);
    for (size_t at = 0; at < count; at++)
        *claims[at].title = name_list_get(&table->titles.texts, claims[at].number);
    free(claims);
}

void add_kept_columns(results *table, const point_set *first, const point_set *second) {
    const point_set *sets[] = {first, second};
    size_t sides = second ? 2 : 1;
    for (size_t side = 0; side < sides; side++) {
        span title = span_of(!second ? "name" : side == 0 ? "name_i" : "name_j");
        if (sets[side]->has_names)
            add_kept(table, side, sets[side], (kept_column){0}, title)->kind = VALUE_NAME;
    }
    add_label(table, first, second != NULL);
    size_t first_carried = table->column_count;
    for (size_t side = 0; side < sides; side++)
        add_carried(table, side, sets[side], second != NULL);
    tell_titles_apart(table, first_carried, second != NULL);
}

void set_points(results *table, size_t side, const int64_t *points, size_t repeats) {
    for (result_column *own = table->columns; own < table->columns + table->column_count; own++)
        if (own->points && own->side == side) {
            own->values = points;
            own->stride = repeats;
        }
}

void results_free(results *table) {
    buffer_free(&table->store);
    text_set_free(&table->titles);
}

int64_t kept_integer_in(const result_column *source, size_t row) {
    int64_t value = 0;
    read_plain_integer(text_in(source, row), &value);
    return value;
}

double kept_real_in(const result_column *source, size_t row) {
    if (source->kept.kind == KEPT_COORDINATE)
        return coordinate_in(view_as_read(source->points), point_in(source, row),
                             source->kept.place);
    span text = text_in(source, row);
    double value;
    if (read_number(text, MARK_UNKNOWN, &value))
        return value;
    return is_word(text, "inf") ? INFINITY : is_word(text, "-inf") ? -INFINITY : NAN;
}
