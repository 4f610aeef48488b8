/* Turns a point set's facts into a dict, and back. */
#include "facts.h"

#include "tables/space/space.h"

#include <stddef.h>

typedef struct member {
    const char *key;
    size_t offset;
} member;

#define MEMBER(name)                                                                               \
    { #name, offsetof(point_set, name) }

static const member texts[] = {MEMBER(unit),
                               MEMBER(system),
                               MEMBER(columns),
                               {"first_axis", offsetof(point_set, axis_names[0])},
                               {"second_axis", offsetof(point_set, axis_names[1])}};
static const member flags[] = {MEMBER(is_reordered),   MEMBER(is_unnamed),    MEMBER(is_geographic),
                               MEMBER(is_north_first), MEMBER(is_scan),       MEMBER(is_trajectory),
                               MEMBER(took_unit),      MEMBER(has_other_unit)};

PyObject *new_text(span text) {
    return PyUnicode_DecodeUTF8(text.start, (Py_ssize_t)text.size, "surrogateescape");
}

PyObject *new_texts(const name_list *names) {
    PyObject *list = PyList_New((Py_ssize_t)name_list_count(names));
    for (size_t at = 0; list && at < name_list_count(names); at++) {
        PyObject *text = new_text(name_list_get(names, at));
        if (!text || PyList_SetItem(list, (Py_ssize_t)at, text) != 0)
            Py_CLEAR(list);
    }
    return list;
}

/* Each frame is its first row, and its three vectors with zeros for an open one. */
static PyObject *new_frames(const point_set *points) {
    PyObject *list = PyList_New((Py_ssize_t)frame_count(points));
    for (size_t at = 0; list && at < frame_count(points); at++) {
        const frame_start *own = frame_at(points, at);
        double v[9];
        for (size_t part = 0; part < 9; part++)
            v[part] = own->cell.is_periodic[part / 3] ? own->cell.vectors[part / 3][part % 3] : 0;
        PyObject *frame = Py_BuildValue("K(ddddddddd)", (unsigned long long)own->first_row, v[0],
                                        v[1], v[2], v[3], v[4], v[5], v[6], v[7], v[8]);
        if (!frame || PyList_SetItem(list, (Py_ssize_t)at, frame) != 0)
            Py_CLEAR(list);
    }
    return list;
}

PyObject *facts_of(const point_set *points) {
    buffer sky = {0};
    describe_frame(points->sky, &sky);
    PyObject *facts = Py_BuildValue(
        "{sssNsNsN}", "metric", metric_names[points->metric], "sky", new_text(buffer_span(&sky)),
        "names", new_texts(&points->coordinate_names), "frames", new_frames(points));
    buffer_free(&sky);
    const char *start = (const char *)points;
    for (size_t at = 0; facts && at < COUNT_OF(texts); at++) {
        PyObject *text = new_text(buffer_span((const buffer *)(start + texts[at].offset)));
        if (!text || PyDict_SetItemString(facts, texts[at].key, text) != 0)
            Py_CLEAR(facts);
        Py_XDECREF(text);
    }
    for (size_t at = 0; facts && at < COUNT_OF(flags); at++)
        if (*(const bool *)(start + flags[at].offset) &&
            PyDict_SetItemString(facts, flags[at].key, Py_True) != 0)
            Py_CLEAR(facts);
    return facts;
}

static bool append_text(PyObject *text, buffer *bytes) {
    PyObject *encoded = text ? PyUnicode_AsEncodedString(text, "utf-8", "surrogateescape") : NULL;
    if (encoded)
        buffer_append(bytes, PyBytes_AsString(encoded), (size_t)PyBytes_Size(encoded));
    Py_XDECREF(encoded);
    return !PyErr_Occurred();
}

static bool restore_lists(PyObject *names, PyObject *frames, point_set *points) {
    for (Py_ssize_t at = 0; names && at < PyList_Size(names); at++) {
        if (!append_text(PyList_GetItem(names, at), &points->coordinate_names.text))
            return false;
        name_list_add(&points->coordinate_names, span_of(""));
    }
    for (Py_ssize_t at = 0; frames && at < PyList_Size(frames); at++) {
        unsigned long long first_row;
        frame_start own = {0};
        double(*v)[3] = own.cell.vectors;
        if (!PyArg_ParseTuple(PyList_GetItem(frames, at), "K(ddddddddd)", &first_row, &v[0][0],
                              &v[0][1], &v[0][2], &v[1][0], &v[1][1], &v[1][2], &v[2][0], &v[2][1],
                              &v[2][2]))
            return false;
        own.first_row = first_row;
        find_periodic_vectors(&own.cell);
        buffer_append(&points->frames, &own, sizeof own);
    }
    return !PyErr_Occurred();
}

bool restore_facts(PyObject *facts, point_set *points) {
    char *start = (char *)points;
    buffer metric = {0}, sky = {0}, header = {0};
    bool ok = append_text(PyDict_GetItemString(facts, "metric"), &metric) &&
              append_text(PyDict_GetItemString(facts, "sky"), &sky);
    for (size_t at = 0; ok && at < COUNT_OF(texts); at++)
        ok = append_text(PyDict_GetItemString(facts, texts[at].key),
                         (buffer *)(start + texts[at].offset));
    for (size_t at = 0; at < COUNT_OF(flags); at++)
        *(bool *)(start + flags[at].offset) = PyDict_GetItemString(facts, flags[at].key) == Py_True;
    points->metric = is_word(buffer_span(&metric), "earth") ? NEARPAIR_EARTH
                     : is_word(buffer_span(&metric), "sky") ? NEARPAIR_SKY
                                                            : NEARPAIR_EUCLIDEAN;
    buffer_print(&header, "RADESYS %s\nEQUINOX %s", buffer_string(&sky), buffer_string(&sky));
    points->sky = frame_in_header(buffer_span(&header));
    buffer_free(&metric);
    buffer_free(&sky);
    buffer_free(&header);
    return ok && restore_lists(PyDict_GetItemString(facts, "names"),
                               PyDict_GetItemString(facts, "frames"), points);
}
