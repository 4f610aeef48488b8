/* Reads NumPy's .npy, versions 1 to 3: a vector, a matrix in either order, or a record array. */
#include "tables/formats/npy_header.h"

#include "tables/formats/stated_count.h"

#include <inttypes.h>
#include <stdlib.h>

bool is_npy(span start) {
    return starts_with(start, NPY_MAGIC);
}

static binary_column *layout_of(const npy_array *array) {
    return (binary_column *)array->layout.data;
}

static column_list list_columns(const npy_array *array, const read_options *options) {
    column_list columns = columns_named(&array->names);
    columns.has_header = array->has_fields;
    for (size_t at = 0; at < columns.count; at++) {
        scalar_type type = layout_of(array)[at].type;
        columns.items[at].kind = type.kind && !is_text_type(type) ? COLUMN_NUMBERS : COLUMN_TEXT;
        columns.items[at].type = stored_type_of(type);
        if (asks_for_bits(options) && type.kind && is_one_of(type.kind, "iu")) {
            columns.items[at].bit_form = BITS_STORED;
            columns.items[at].list_length = type.size;
        }
    }
    if (columns.count > 1 && is_word(columns.items[0].name, "i") &&
        layout_of(array)[0].type.kind == 'i' && !is_word(columns.items[1].name, "j"))
        columns.items[0].kind = COLUMN_COUNTER; /* as in the command's own results */
    return columns;
}

static bool check_types(const npy_array *array, const selection *chosen) {
    for (size_t axis = 0; axis < chosen->dimension; axis++) {
        const column *item = &chosen->from->items[chosen->axes[axis]];
        if (item->kind > COLUMN_COUNTER)
            return fail_in(array->log, 0,
                           "the field %.*s is not an integer or a float of up to 64 bits",
                           SHOWN(item->name));
    }
    for (size_t place = 0; place < chosen->texts.size / sizeof(size_t); place++) {
        size_t index = kept_as_text(chosen, place);
        if (!layout_of(array)[index].type.kind)
            return fail_in(array->log, 0, "the field %.*s is neither a number nor text",
                           SHOWN(chosen->from->items[index].name));
    }
    return true;
}

/* The last column ends the file, so the whole array must be in memory before any point is. */
static bool read_by_columns(stream *input, const npy_array *array, const read_options *options,
                            const selection *chosen, point_set *points) {
    if (!check_stated_count(input, array->rows, array->record_size, points))
        return false;
    uint64_t size = array->rows * array->record_size;
    if (size > options->memory_budget)
        return fail_in(array->log, 0, "the array takes %s, more than the memory budget of %s",
                       describe_size((double)size).text,
                       describe_size((double)options->memory_budget).text);
    span bytes = stream_peek(input, (size_t)size);
    if (bytes.size < size) {
        report_early_end(input, array->rows, bytes.size / array->record_size);
        return false;
    }
    stream_advance(input, (size_t)size);
    binary_column *layout = layout_of(array);
    for (size_t at = 0; at < chosen->from->count; at++)
        layout[at].offset *= (size_t)array->rows;
    binary_table table = {.columns = layout, .stride = layout[0].type.size};
    return add_records(bytes.start, (size_t)array->rows, &table, options, chosen, points);
}

static bool read_array(stream *input, const npy_array *array, const read_options *options,
                       point_set *points) {
    column_list columns = list_columns(array, options);
    binary_table table = {
        .columns = layout_of(array), .stride = array->record_size, .count = array->rows};
    selection chosen;
    bool ok = select_columns(&columns, options, points, &chosen) && check_types(array, &chosen) &&
              (array->is_fortran && !array->has_fields
                   ? read_by_columns(input, array, options, &chosen, points)
                   : read_records(input, &table, options, &chosen, points));
    selection_free(&chosen);
    free(columns.items);
    return ok;
}

/* A file that was saved to again and again holds one array after another. */
bool read_npy(stream *input, const read_options *options, point_set *points) {
    uint64_t wanted = 0;
    bool has_choice = options->layer && read_count(span_of(options->layer), &wanted);
    for (uint64_t number = 1;; number++) {
        npy_array array;
        bool ok = read_npy_header(input, &array) && read_array(input, &array, options, points);
        npy_array_free(&array);
        bool has_more = ok && is_npy(stream_peek(input, sizeof NPY_MAGIC));
        if (!ok || number == wanted || (number == 1 && !has_more))
            return ok;
        if (!has_choice || !has_more)
            return fail_in(input->log, 0,
                           "it holds %s%" PRIu64
                           " arrays: choose one with `layer`, by its number from 1",
                           has_more ? "at least " : "", number + has_more);
        point_set_free(points);
        *points = (point_set){
            .log = input->log, .format = "npy", .memory_budget = options->memory_budget};
    }
}
