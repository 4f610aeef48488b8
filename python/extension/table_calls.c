/* Calls tables/ for nearpair._located, which is the other side of each tuple and dict here. */
#include "table_calls.h"

#include "call.h"
#include "carried.h"
#include "facts.h"
#include "host.h"
#include "results.h"
#include "tables/kept_rows.h"
#include "tables/space/space.h"

/* Takes over the block, and gives None for none. */
static PyObject *take_block(void *address, size_t bytes) {
    void *block;
    memcpy(&block, address, sizeof block);
    memset(address, 0, sizeof block);
    return block ? results_from_memory(block, bytes) : Py_NewRef(Py_None);
}

/* Its points are None if they are still those that were lent. */
static PyObject *take_points(point_set *points) {
    PyObject *carried = carried_columns(points);
    if (!carried)
        return NULL;
    span skips = buffer_span(&points->skips);
    return Py_BuildValue(
        "{sNsNs(nn)snsy#sNsNszsNsNsN}", "facts", facts_of(points), "points",
        take_block(&points->coordinates, points->count * point_bytes(points)), "shape",
        (Py_ssize_t)points->count, (Py_ssize_t)points->dimension, "size",
        (Py_ssize_t)size_of_type(points->type), "skips", skips.start, (Py_ssize_t)skips.size,
        "weights", take_block(&points->weights, points->count * sizeof(double)), "labels",
        take_block(&points->labels, points->count * sizeof(int64_t)), "format", points->format,
        "carried", carried, "radii", take_block(&points->radii, points->count * sizeof(double)),
        "radii_unit", new_text(buffer_span(&points->radii_unit)));
}

static bool read_named(host *self, bool is_file, point_set *points) {
    report *log = &self->inputs[0].log;
    if (!is_file)
        return read_held_table(log, &self->options, points);
    stream input;
    bool ok = stream_open(&input, log, log->name) && read_points(&input, &self->options, points);
    stream_close(&input);
    return ok;
}

/* Frames are numbered later, when any second table is known. */
static void number_own_labels(host *self, point_set *points, name_list *labels) {
    bool is_trajectory = points->is_trajectory;
    points->is_trajectory = false;
    number_labels(&(table_pair){points, .options = &self->options, .log = &self->general.log},
                  labels);
    points->is_trajectory = is_trajectory;
}

static PyObject *read_table_call(PyObject *Py_UNUSED(module), PyObject *arguments) {
    host self;
    PyObject *object;
    const char *name;
    int is_file;
    if (!PyArg_ParseTuple(arguments, "Oyp", &object, &name, &is_file) || !host_open(&self, object))
        return NULL;
    self.inputs[0].log.name = name;
    point_set points = {0};
    name_list labels = {0};
    host_enter(&self);
    if (read_named(&self, is_file, &points) && points.by.is_given)
        number_own_labels(&self, &points, &labels);
    PyObject *result =
        host_return(&self) ? Py_BuildValue("NN", take_points(&points), new_texts(&labels)) : NULL;
    name_list_free(&labels);
    point_set_free(&points);
    host_close(&self);
    return result;
}

/* `given` is (name, facts, points). */
static bool restore_table(host *self, size_t side, PyObject *given, Py_buffer *view,
                          point_set *points) {
    report *log = &self->inputs[side].log;
    *points = (point_set){.log = log, .memory_budget = self->options.memory_budget};
    PyObject *facts, *array;
    nearpair_points lent;
    if (!PyArg_ParseTuple(given, "yO!O", &log->name, &PyDict_Type, &facts, &array) ||
        !view_points(array, view, &lent))
        return false;
    point_set_borrow(points, lent);
    return restore_facts(facts, points);
}

static PyObject *describe_space(const space *geometry) {
    span box = buffer_span(&geometry->box);
    return Py_BuildValue("{szsNsy#sisi}", "metric", metric_names[geometry->metric], "unit",
                         new_text(unit_of_distances(geometry)), "box", box.start,
                         (Py_ssize_t)box.size, "is_cell", geometry->is_cell, "is_crystal",
                         geometry->is_crystal);
}

static PyObject *settle_tables(PyObject *Py_UNUSED(module), PyObject *arguments) {
    host self;
    PyObject *object, *first, *second, *result = NULL;
    int has_other_columns, keeps_vectors;
    if (!PyArg_ParseTuple(arguments, "OOOpp", &object, &first, &second, &has_other_columns,
                          &keeps_vectors) ||
        !host_open(&self, object))
        return NULL;
    point_set sets[2] = {{0}}, *other = second == Py_None ? NULL : &sets[1];
    Py_buffer views[2] = {{0}};
    space geometry = {0};
    if (restore_table(&self, 0, first, &views[0], &sets[0]) &&
        (!other || restore_table(&self, 1, second, &views[1], other))) {
        host_enter(&self);
        settle_space(&(table_pair){&sets[0], other, &self.options, has_other_columns, keeps_vectors,
                                   &self.general.log},
                     &geometry);
        if (host_return(&self))
            result = Py_BuildValue("NNN", describe_space(&geometry), take_points(&sets[0]),
                                   other ? take_points(other) : Py_NewRef(Py_None));
    }
    for (size_t side = 0; side < 2; side++) {
        point_set_free(&sets[side]);
        PyBuffer_Release(&views[side]);
    }
    space_free(&geometry);
    host_close(&self);
    return result;
}

static PyObject *read_radius(PyObject *Py_UNUSED(module), PyObject *arguments) {
    host self;
    PyObject *object;
    const char *unit_text, *own_unit;
    double radius;
    int is_column = 0;
    if (!PyArg_ParseTuple(arguments, "Odyy|p", &object, &radius, &unit_text, &own_unit,
                          &is_column) ||
        !host_open(&self, object))
        return NULL;
    space geometry = {.metric = self.options.metric};
    buffer_set(&geometry.unit, span_of(own_unit));
    host_enter(&self);
    if (is_column)
        convert_radii(&self.general.log, &geometry, span_of(unit_text), &radius, 1);
    else
        convert_radius(&self.general.log, &geometry, span_of(unit_text), &radius);
    PyObject *result = host_return(&self) ? PyFloat_FromDouble(radius) : NULL;
    space_free(&geometry);
    host_close(&self);
    return result;
}

static PyObject *split_quantity(PyObject *Py_UNUSED(module), PyObject *arguments) {
    const char *text;
    double value;
    span unit_text;
    if (!PyArg_ParseTuple(arguments, "s", &text))
        return NULL;
    return read_quantity(trim(span_of(text)), &value, &unit_text)
               ? Py_BuildValue("dN", value, new_text(unit_text))
               : Py_NewRef(Py_None);
}

/* A file is read again only if its rows are copied here. */
static bool write_kept(host *self, point_set *points, const char *path, const Py_buffer *is_kept) {
    if (!points->format || !are_rows_copied(points))
        return check_rows_output(points, &self->options, path);
    if (!read_named(self, true, points) || !check_rows_output(points, &self->options, path))
        return false;
    stream input;
    bool ok =
        stream_open(&input, points->log, points->log->name) &&
        (point_set_rows(points) == (uint64_t)is_kept->len ||
         fail_in(points->log, 0, "it has changed since it was read")) &&
        copy_rows(&input, &self->options, points, is_kept->buf, (byte_sink){host_write_rows, self});
    stream_close(&input);
    return ok;
}

static PyObject *copy_kept_rows(PyObject *Py_UNUSED(module), PyObject *arguments) {
    host self;
    PyObject *object, *result = NULL;
    const char *name, *path;
    point_set points = {0};
    Py_buffer is_kept;
    if (!PyArg_ParseTuple(arguments, "Oyzyy*", &object, &name, &points.format, &path, &is_kept))
        return NULL;
    if (host_open(&self, object)) {
        points.log = &self.inputs[0].log;
        points.log->name = name;
        host_enter(&self);
        bool is_copied = write_kept(&self, &points, path, &is_kept) && are_rows_copied(&points);
        result = host_return(&self) ? PyBool_FromLong(is_copied) : NULL;
        point_set_free(&points);
        host_close(&self);
    }
    PyBuffer_Release(&is_kept);
    return result;
}

bool table_calls_init(PyObject *module) {
    static PyMethodDef functions[] = {
        {"read_table", read_table_call, METH_VARARGS, NULL},
        {"settle_tables", settle_tables, METH_VARARGS, NULL},
        {"convert_radius", read_radius, METH_VARARGS, NULL},
        {"split_quantity", split_quantity, METH_VARARGS, NULL},
        {"copy_rows", copy_kept_rows, METH_VARARGS, NULL},
        {NULL, NULL, 0, NULL},
    };
    return PyModule_AddFunctions(module, functions) == 0;
}
