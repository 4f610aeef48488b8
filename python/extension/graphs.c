/* Calls the library for groups, spanning trees, each point's count, thinning, sampling and
 * matching. */
#include "graphs.h"

#include "call.h"
#include "crystals.h"
#include "results.h"

static size_t as_size(unsigned long long count) {
    return count < SIZE_MAX ? (size_t)count : SIZE_MAX;
}

/* If not, this ends the call, with an exception set. */
static bool fits_points(call *c, const Py_buffer *array, size_t item_size, bool may_be_empty) {
    if ((size_t)array->len == c->points.count * item_size || (may_be_empty && array->len == 0))
        return true;
    call_release(c);
    PyErr_SetString(PyExc_ValueError, "expected an array with one entry for each point");
    return false;
}

static PyObject *groups(PyObject *Py_UNUSED(module), PyObject *arguments) {
    call c;
    double radius;
    unsigned long long min_points;
    Py_buffer weights, labels, is_core;
    if (!PyArg_ParseTuple(arguments, "O&dKy*w*w*", call_convert, &c, &radius, &min_points, &weights,
                          &labels, &is_core))
        return NULL;
    bool succeeded = fits_points(&c, &weights, sizeof(double), true) &&
                     fits_points(&c, &labels, sizeof(int64_t), false) &&
                     fits_points(&c, &is_core, 1, true);
    if (succeeded) {
        call_enter(&c);
        nearpair_status status = nearpair_groups_with_min_points(
            &c.points, radius, as_size(min_points), weights.len ? weights.buf : NULL, &c.options,
            labels.buf, is_core.len ? is_core.buf : NULL, &c.error);
        succeeded = call_finish(&c, status);
    }
    PyBuffer_Release(&weights);
    PyBuffer_Release(&labels);
    PyBuffer_Release(&is_core);
    return succeeded ? Py_NewRef(Py_None) : NULL;
}

static PyObject *minimum_spanning_tree(PyObject *Py_UNUSED(module), PyObject *arguments) {
    call c;
    unsigned long long min_points;
    if (!PyArg_ParseTuple(arguments, "O&K", call_convert, &c, &min_points))
        return NULL;
    nearpair_pairs edges;
    call_enter(&c);
    nearpair_status status = nearpair_minimum_spanning_tree_with_min_points(
        &c.points, as_size(min_points), &c.options, &edges, &c.error);
    return results_from_pairs(&edges, call_finish(&c, status));
}

static PyObject *thin(PyObject *Py_UNUSED(module), PyObject *arguments) {
    call c;
    double radius;
    Py_buffer labels;
    if (!PyArg_ParseTuple(arguments, "O&dw*", call_convert, &c, &radius, &labels))
        return NULL;
    bool succeeded = fits_points(&c, &labels, sizeof(int64_t), false);
    if (succeeded) {
        call_enter(&c);
        succeeded = call_finish(&c, nearpair_thin_against(&c.points, c.other, radius, &c.options,
                                                          labels.buf, &c.error));
    }
    PyBuffer_Release(&labels);
    return succeeded ? Py_NewRef(Py_None) : NULL;
}

static PyObject *neighbor_counts(PyObject *Py_UNUSED(module), PyObject *arguments) {
    call c;
    double radius;
    Py_buffer counts;
    int takes_every_image = 0;
    if (!PyArg_ParseTuple(arguments, "O&dw*|p", call_convert, &c, &radius, &counts,
                          &takes_every_image))
        return NULL;
    bool succeeded = fits_points(&c, &counts, sizeof(int64_t), false);
    if (succeeded) {
        call_enter(&c);
        succeeded = call_finish(
            &c, takes_every_image ? count_crystal_partners(&CRYSTAL_OF(c), radius, counts.buf)
                                  : nearpair_neighbor_counts(&c.points, c.other, radius, &c.options,
                                                             counts.buf, &c.error));
    }
    PyBuffer_Release(&counts);
    return succeeded ? Py_NewRef(Py_None) : NULL;
}

/* `chosen` has room for the sample, unless that is more than all the points. */
static PyObject *sample(PyObject *Py_UNUSED(module), PyObject *arguments) {
    call c;
    unsigned long long count, start;
    Py_buffer chosen;
    if (!PyArg_ParseTuple(arguments, "O&KKw*", call_convert, &c, &count, &start, &chosen))
        return NULL;
    bool has_room = (size_t)chosen.len / sizeof(int64_t) >= count;
    call_enter(&c);
    bool succeeded =
        call_finish(&c, nearpair_sample(&c.points, as_size(count), as_size(start), &c.options,
                                        has_room ? chosen.buf : NULL, &c.error));
    PyBuffer_Release(&chosen);
    return succeeded ? Py_NewRef(Py_None) : NULL;
}

static PyObject *match(PyObject *Py_UNUSED(module), PyObject *arguments) {
    call c;
    double radius;
    if (!PyArg_ParseTuple(arguments, "O&d", call_convert, &c, &radius))
        return NULL;
    nearpair_pairs pairs;
    call_enter(&c);
    nearpair_status status =
        nearpair_match(&c.points, c.other, radius, &c.options, &pairs, &c.error);
    return results_from_pairs(&pairs, call_finish(&c, status));
}

bool graphs_init(PyObject *module) {
    static PyMethodDef functions[] = {
        {"groups", groups, METH_VARARGS, NULL},
        {"minimum_spanning_tree", minimum_spanning_tree, METH_VARARGS, NULL},
        {"thin", thin, METH_VARARGS, NULL},
        {"neighbor_counts", neighbor_counts, METH_VARARGS, NULL},
        {"sample", sample, METH_VARARGS, NULL},
        {"match", match, METH_VARARGS, NULL},
        {NULL, NULL, 0, NULL},
    };
    return PyModule_AddFunctions(module, functions) == 0;
}
