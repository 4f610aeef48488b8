/* Turns a Python request into the library's arguments, and its status into an exception. */
#include "call.h"

#include <string.h>

#include "index.h"

/* NumPy puts a mark first if an array is unaligned, or if its type spells out the machine's own
 * byte order, as those from ctypes and many files do. */
static bool has_format(const Py_buffer *view, const char *format) {
    size_t marks = strspn(view->format, PY_LITTLE_ENDIAN ? "=^<" : "=^>");
    return strcmp(view->format + marks, format) == 0;
}

/* On Windows and Apple's ARM, a long double is a double under another name. */
static bool holds_doubles(const Py_buffer *view) {
    return has_format(view, "d") || (has_format(view, "g") && view->itemsize == sizeof(double));
}

bool view_points(PyObject *array, Py_buffer *view, nearpair_points *points) {
    const index_object *index = as_index(array);
    if (index) {
        *points = index->points;
        return true;
    }
    if (PyObject_GetBuffer(array, view, PyBUF_RECORDS_RO) != 0)
        return false;
    /* No buffer has a format for bfloat16, so it comes as its bits. */
    static const char *const formats[] = {
        [NEARPAIR_DOUBLE] = "d",   [NEARPAIR_FLOAT] = "f", [NEARPAIR_HALF] = "e",
        [NEARPAIR_BFLOAT16] = "H", [NEARPAIR_INT8] = "b",  [NEARPAIR_UINT8] = "B"};
    int type = NEARPAIR_DOUBLE;
    while (!holds_doubles(view) && type <= NEARPAIR_UINT8 &&
           !(formats[type] && has_format(view, formats[type])))
        type++;
    if (view->ndim != 2 || type > NEARPAIR_UINT8) {
        PyErr_SetString(PyExc_TypeError, "expected a 2-D array of floats or bytes");
        return false;
    }
    for (int axis = 0; axis < 2; axis++) {
        /* The library would take it for the default, and read past the array's end. */
        if (view->strides[axis] == 0 && view->shape[axis] > 1 && view->len > 0) {
            PyErr_SetString(PyExc_ValueError, "expected an array without a zero stride");
            return false;
        }
    }
    *points = (nearpair_points){
        .data = view->buf,
        .count = (size_t)view->shape[0],
        .dimension = (size_t)view->shape[1],
        .point_stride = view->strides[0],
        .axis_stride = view->strides[1],
        .type = (nearpair_type)type,
    };
    return true;
}

/* A 1-D array holds the lengths of a box, a 2-D one the vectors of a cell, and a 3-D one a cell
 * for each set. */
static bool view_box(call *self, PyObject *array) {
    Py_buffer *view = &self->box_view;
    if (PyObject_GetBuffer(array, view, PyBUF_C_CONTIGUOUS | PyBUF_FORMAT) != 0)
        return false;
    Py_ssize_t dimension = (Py_ssize_t)self->points.dimension;
    bool doubles = holds_doubles(view);
    if (doubles && view->ndim == 1 && view->shape[0] > 0) {
        self->options.box = view->buf;
        self->options.box_count = (size_t)view->shape[0];
        return true;
    }
    if (doubles && (view->ndim == 2 || view->ndim == 3) &&
        view->shape[view->ndim - 2] == dimension && view->shape[view->ndim - 1] == dimension) {
        self->options.cell_count = view->ndim == 3 ? (size_t)view->shape[0] : 1;
        self->options.cell = self->options.cell_count ? view->buf : NULL;
        if (self->options.cell || self->points.count + self->second_set.count == 0)
            return true;
    }
    PyErr_Format(PyExc_ValueError,
                 "box must be one length, a length for each of the points' %zd axes, or a cell of "
                 "2x2 for 2-D points or 3x3 for 3-D points, or with by= one such cell for each set",
                 dimension);
    return false;
}

/* `arrays` is None, or a tuple that starts with an array or None for each set: of labels or radii,
 * which both take eight bytes. */
static bool view_rows(call *self, PyObject *arrays, Py_buffer views[2], const void *values[2]) {
    static const int64_t none; /* an empty array may have no address */
    values[0] = values[1] = NULL;
    for (Py_ssize_t side = 0; arrays != Py_None && side <= (self->other != NULL); side++) {
        PyObject *array = PyTuple_GetItem(arrays, side);
        if (array == Py_None)
            continue;
        if (!array || PyObject_GetBuffer(array, &views[side], PyBUF_SIMPLE) != 0)
            return false;
        if ((size_t)views[side].len != (side ? self->other : &self->points)->count * sizeof none) {
            PyErr_SetString(PyExc_ValueError, "expected one label or radius for each point");
            return false;
        }
        values[side] = views[side].len ? views[side].buf : &none;
    }
    return true;
}

static bool view_labels_and_radii(call *self, PyObject *by, PyObject *different, PyObject *radii) {
    const void *values[6];
    if (!view_rows(self, by, self->row_views, values) ||
        !view_rows(self, different, self->row_views + 2, values + 2) ||
        !view_rows(self, radii, self->row_views + 4, values + 4))
        return false;
    self->options.by = values[0];
    self->options.other_by = values[1];
    self->options.different = values[2];
    self->options.other_different = values[3];
    self->options.radii = values[4];
    self->options.other_radii = values[5];
    return true;
}

/* An exception from a signal handler or the callback stays set, and cancels the query. */
static int on_progress(void *context, const char *phase, double fraction) {
    call *self = context;
    /* Python has just looked for signals, and a busy thread would make this wait for the GIL. */
    bool first = !self->started;
    self->started = true;
    if (self->on_progress == Py_None && (first || !self->handles_signals))
        return 0;
    PyEval_RestoreThread(self->thread);
    if (!PyErr_Occurred() && PyErr_CheckSignals() == 0 && self->on_progress != Py_None)
        Py_XDECREF(PyObject_CallFunction(self->on_progress, "sd", phase, fraction));
    int cancel = PyErr_Occurred() != NULL;
    self->thread = PyEval_SaveThread();
    return cancel;
}

int call_convert(PyObject *request, void *address) {
    call *self = address;
    if (!request) { /* a later argument failed to parse */
        call_release(self);
        return 1;
    }
    *self = (call){.options = NEARPAIR_OPTIONS_INIT, .stats.size = sizeof(nearpair_stats)};
    PyObject *points, *other, *settings, *box, *labels, *different = Py_None, *radii = Py_None,
                                                        *unused;
    int metric, algorithm;
    unsigned long long threads, memory_budget;
    if (!PyArg_ParseTuple(request, "OOOp", &points, &other, &settings, &self->handles_signals) ||
        !PyArg_ParseTuple(settings, "idOiKKOOO|OOOO", &metric, &self->options.p, &box, &algorithm,
                          &threads, &memory_budget, &self->on_progress, &self->on_stats, &labels,
                          &unused, &unused, &different, &radii))
        return 0;
    self->options.metric = (nearpair_metric)metric;
    self->options.algorithm = (nearpair_algorithm)algorithm;
    self->options.threads = threads < SIZE_MAX ? (size_t)threads : SIZE_MAX;
    self->options.memory_budget = memory_budget < SIZE_MAX ? (size_t)memory_budget : SIZE_MAX;
    self->options.allocator = nearpair_recycler();
    self->options.progress = on_progress;
    self->options.progress_context = self;
    self->options.stats = self->on_stats == Py_None ? NULL : &self->stats;
    self->indexes[0] = as_index(points) ? points : Py_None;
    self->indexes[1] = as_index(other) ? other : Py_None;
    self->other = other == Py_None ? NULL : &self->second_set;

    if (view_points(points, &self->points_view, &self->points) &&
        (!self->other || view_points(other, &self->other_view, &self->second_set)) &&
        (box == Py_None || view_box(self, box)) &&
        view_labels_and_radii(self, labels, different, radii))
        return Py_CLEANUP_SUPPORTED;
    call_release(self);
    return 0;
}

void call_release(call *self) {
    PyBuffer_Release(&self->points_view);
    PyBuffer_Release(&self->other_view);
    PyBuffer_Release(&self->box_view);
    for (size_t at = 0; at < sizeof self->row_views / sizeof *self->row_views; at++)
        if (self->row_views[at].obj)
            PyBuffer_Release(&self->row_views[at]);
}

void call_enter(call *self) {
    self->thread = PyEval_SaveThread();
}

bool call_return(call *self, nearpair_status status) {
    PyEval_RestoreThread(self->thread);
    self->thread = NULL;
    if (PyErr_Occurred())
        return false;
    if (status == NEARPAIR_OK)
        return true;
    bool memory = status == NEARPAIR_OVER_BUDGET || status == NEARPAIR_OUT_OF_MEMORY;
    PyErr_Format(memory ? PyExc_MemoryError : PyExc_ValueError, "%s", self->error.message);
    return false;
}

bool call_report_stats(call *self) {
    const nearpair_stats *stats = self->options.stats;
    if (!stats)
        return true;
    PyObject *phases = PyList_New((Py_ssize_t)stats->phase_count);
    for (size_t p = 0; phases && p < stats->phase_count; p++) {
        PyObject *phase = Py_BuildValue("sd", stats->phases[p].name, stats->phases[p].seconds);
        if (!phase || PyList_SetItem(phases, (Py_ssize_t)p, phase) != 0)
            Py_CLEAR(phases);
    }
    if (!phases)
        return false;
    PyObject *done = PyObject_CallFunction(
        self->on_stats, "KKKKdKNzK", (unsigned long long)stats->distances,
        (unsigned long long)stats->table_steps, (unsigned long long)stats->rounds,
        (unsigned long long)stats->sigma, stats->delta, (unsigned long long)stats->peak_bytes,
        phases, stats->path, (unsigned long long)stats->nodes);
    Py_XDECREF(done);
    return done != NULL;
}

bool call_finish(call *self, nearpair_status status) {
    bool succeeded = call_return(self, status);
    call_release(self);
    if (succeeded)
        return call_report_stats(self);
    PyObject *type, *value, *traceback;
    PyErr_Fetch(&type, &value, &traceback);
    call_report_stats(self);
    PyErr_Restore(type, value, traceback);
    return false;
}

bool call_has_radius_each(call *c, const Py_buffer *radii) {
    if ((size_t)radii->len / sizeof(double) == c->points.count)
        return true;
    call_release(c);
    PyErr_SetString(PyExc_ValueError, "expected one radius for each point");
    return false;
}
