/* Makes the containers with the garbage collector paused, since it would walk them over and over as
 * they grow, and with one int object for each point. */
#include "containers.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>

enum { SIGNAL_INTERVAL = 1 << 14, SHORT_ROW = 48 };

typedef struct {
    Py_buffer views[2];
    const int64_t *i, *j;
    Py_ssize_t count, point_count;
    PyObject **numbers; /* NULL if too few points recur to repay it */
    Py_ssize_t work;    /* since signals were last checked */
    bool was_collecting;
} builder;

static bool all_below(const int64_t *values, Py_ssize_t count, Py_ssize_t end) {
    bool below = end >= 0;
    for (Py_ssize_t at = 0; at < count; at++)
        below &= (uint64_t)values[at] < (uint64_t)end;
    return below;
}

/* The caller owes a finish, even if this fails. */
static bool start(builder *self, Py_ssize_t row_count) {
#ifndef Py_GIL_DISABLED /* or other threads would run, and find the collector paused */
    self->was_collecting = PyGC_Disable();
#endif
    self->i = self->views[0].buf;
    self->j = self->views[1].buf;
    self->count = self->views[0].len / (Py_ssize_t)sizeof *self->i;
    if (self->views[0].len != self->views[1].len || !all_below(self->i, self->count, row_count) ||
        !all_below(self->j, self->count, self->point_count)) {
        PyErr_SetString(PyExc_ValueError, "expected pairs of indices in range");
        return false;
    }
    if (self->count > self->point_count)
        self->numbers = PyMem_Calloc((size_t)self->point_count, sizeof(PyObject *));
    return true;
}

static PyObject *finish(builder *self, PyObject *result) {
    for (Py_ssize_t point = 0; self->numbers && point < self->point_count; point++)
        Py_XDECREF(self->numbers[point]);
    PyMem_Free(self->numbers);
    PyBuffer_Release(&self->views[0]);
    PyBuffer_Release(&self->views[1]);
    if (self->was_collecting)
        PyGC_Enable();
    return result;
}

static bool keep_going(builder *self, Py_ssize_t work) {
    if ((self->work += work) < SIGNAL_INTERVAL)
        return true;
    self->work = 0;
    return PyErr_CheckSignals() == 0;
}

static PyObject *number_of(builder *self, int64_t point) {
    if (!self->numbers)
        return PyLong_FromLongLong(point);
    if (!self->numbers[point])
        self->numbers[point] = PyLong_FromLongLong(point);
    Py_XINCREF(self->numbers[point]);
    return self->numbers[point];
}

/* Takes over `item`, which is NULL after a failure. */
static bool set_item(PyObject *list, Py_ssize_t at, PyObject *item) {
    return item && PyList_SetItem(list, at, item) == 0;
}

static PyObject *tuple_of(builder *self, Py_ssize_t pair) {
    PyObject *i = number_of(self, self->i[pair]), *j = i ? number_of(self, self->j[pair]) : NULL;
    PyObject *tuple = j ? PyTuple_Pack(2, i, j) : NULL;
    Py_XDECREF(i);
    Py_XDECREF(j);
    if (tuple)
        PyObject_GC_UnTrack(tuple); /* two ints can be in no cycle */
    return tuple;
}

PyObject *pair_tuples(PyObject *Py_UNUSED(module), PyObject *arguments) {
    builder self = {0};
    if (!PyArg_ParseTuple(arguments, "y*y*n", &self.views[0], &self.views[1], &self.point_count))
        return NULL;
    PyObject *tuples = start(&self, self.point_count) ? PyList_New(self.count) : NULL;
    for (Py_ssize_t pair = 0; tuples && pair < self.count; pair++)
        if (!keep_going(&self, 1) || !set_item(tuples, pair, tuple_of(&self, pair)))
            Py_CLEAR(tuples);
    return finish(&self, tuples);
}

static int compare_points(const void *left, const void *right) {
    uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
    return (a > b) - (a < b);
}

/* A row's points differ, so a short one is sorted by counting those below each, with no branch. */
static PyObject *sorted_list_of(builder *self, uint32_t *points, Py_ssize_t count) {
    if (count > SHORT_ROW)
        qsort(points, (size_t)count, sizeof *points, compare_points);
    PyObject *list = PyList_New(count);
    for (Py_ssize_t at = 0; list && at < count; at++) {
        uint32_t below = 0;
        for (Py_ssize_t other = 0; count <= SHORT_ROW && other < count; other++)
            below += points[other] < points[at];
        if (!set_item(list, count > SHORT_ROW ? at : (Py_ssize_t)below,
                      number_of(self, points[at])))
            Py_CLEAR(list);
    }
    return list;
}

/* A counting sort by i. Row r's partners then end at ends[r]. */
static void group_by_row(const builder *self, Py_ssize_t row_count, Py_ssize_t *ends,
                         uint32_t *partners) {
    for (Py_ssize_t pair = 0; pair < self->count; pair++)
        ends[self->i[pair] + 1]++;
    for (Py_ssize_t row = 0; row < row_count; row++)
        ends[row + 1] += ends[row];
    for (Py_ssize_t pair = 0; pair < self->count; pair++)
        partners[ends[self->i[pair]]++] = (uint32_t)self->j[pair];
}

static PyObject *lists_of_rows(builder *self, Py_ssize_t row_count) {
    Py_ssize_t *ends = PyMem_Calloc((size_t)row_count + 1, sizeof *ends);
    uint32_t *partners = PyMem_Malloc((size_t)self->count * sizeof *partners);
    PyObject *lists = NULL;
    if (ends && partners) {
        group_by_row(self, row_count, ends, partners);
        lists = PyList_New(row_count);
        for (Py_ssize_t row = 0, begin = 0; lists && row < row_count; begin = ends[row++])
            if (!keep_going(self, 1 + ends[row] - begin) ||
                !set_item(lists, row, sorted_list_of(self, partners + begin, ends[row] - begin)))
                Py_CLEAR(lists);
    } else {
        PyErr_NoMemory();
    }
    PyMem_Free(ends);
    PyMem_Free(partners);
    return lists;
}

PyObject *partner_lists(PyObject *Py_UNUSED(module), PyObject *arguments) {
    builder self = {0};
    Py_ssize_t row_count;
    if (!PyArg_ParseTuple(arguments, "y*y*nn", &self.views[0], &self.views[1], &self.point_count,
                          &row_count))
        return NULL;
    return finish(&self, start(&self, row_count) ? lists_of_rows(&self, row_count) : NULL);
}
