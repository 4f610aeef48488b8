/* Gives each carried column as integers, doubles or texts: the first that loses nothing. */
#include "carried.h"

#include "facts.h"
#include "results.h"
#include "tables/points/kept_texts.h"

#include <math.h>
#include <stdlib.h>

static bool read_integers(const point_set *points, kept_column kept, int64_t *values) {
    bool ok = kept.type <= STORED_NUMBER && kept.kind != KEPT_COORDINATE;
    for (size_t at = 0; ok && at < points->count; at++)
        ok = read_plain_integer(text_of(points, at, kept.place), &values[at]);
    return ok;
}

/* A leading zero makes text, as in a postal code. */
static bool read_reals(const point_set *points, kept_column kept, double *values) {
    for (size_t at = 0; at < points->count; at++) {
        if (kept.kind == KEPT_COORDINATE) {
            values[at] = coordinate_in(view_as_read(points), at, kept.place);
            continue;
        }
        span text = text_of(points, at, kept.place);
        bool is_padded = text.size > 1 && text.start[0] == '0' && is_digit(text.start[1]) &&
                         !contains(text, ".") && !contains(text, ",");
        if (is_padded || is_rounded_integer(text))
            return false;
        if (read_number(text, points->decimal, &values[at]))
            continue;
        if (text.size > 0 && !is_missing_value(text))
            return false;
        values[at] = is_word(text, "inf") ? INFINITY : is_word(text, "-inf") ? -INFINITY : NAN;
    }
    return true;
}

static PyObject *new_column(const point_set *points, size_t index) {
    kept_column kept = *carried_column(points, index);
    PyObject *name = new_text(name_list_get(&points->carried_names, index));
    void *values = allocate(points->count, sizeof(double));
    const char *type = kept.type == STORED_TEXT              ? NULL
                       : read_integers(points, kept, values) ? "int64"
                       : read_reals(points, kept, values)    ? "float64"
                                                             : NULL;
    if (type)
        return Py_BuildValue("NsN", name, type,
                             results_from_memory(values, points->count * sizeof(double)));
    free(values);
    name_list texts = {0};
    for (size_t at = 0; at < points->count; at++)
        name_list_add(&texts, text_of(points, at, kept.place));
    PyObject *column = Py_BuildValue("NzN", name, NULL, new_texts(&texts));
    name_list_free(&texts);
    return column;
}

PyObject *carried_columns(const point_set *points) {
    PyObject *list = PyList_New(0);
    for (size_t at = 0; list && at < carried_count(points); at++) {
        if (carried_column(points, at)->kind == KEPT_NOTHING)
            continue;
        PyObject *column = new_column(points, at);
        if (!column || PyList_Append(list, column) != 0)
            Py_CLEAR(list);
        Py_XDECREF(column);
    }
    return list;
}
