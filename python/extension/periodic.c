/* Calls the library for all the images within a radius, and for a box's shortest period. */
#include "periodic.h"

#include "call.h"
#include "results.h"

static PyObject *periodic_pairs(PyObject *Py_UNUSED(module), PyObject *arguments) {
    call c;
    double radius;
    int full;
    if (!PyArg_ParseTuple(arguments, "O&dp", call_convert, &c, &radius, &full))
        return NULL;
    nearpair_contacts contacts;
    call_enter(&c);
    nearpair_status status =
        nearpair_periodic_pairs(&c.points, c.other, radius, full, &c.options, &contacts, &c.error);
    return results_from_contacts(&contacts, call_finish(&c, status));
}

/* The array holds doubles: a box's lengths, or else one or more cells. */
static PyObject *shortest_period(PyObject *Py_UNUSED(module), PyObject *array) {
    Py_buffer view;
    if (PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS) != 0)
        return NULL;
    nearpair_options options = NEARPAIR_OPTIONS_INIT;
    size_t count = (size_t)view.len / sizeof(double);
    size_t dimension = view.ndim ? (size_t)view.shape[view.ndim - 1] : 1;
    if (view.ndim < 2) {
        options.box = view.buf;
        options.box_count = count;
    } else if (count > 0 && count >= dimension * dimension) {
        options.cell = view.buf;
        options.cell_count = count / (dimension * dimension);
    }
    double period = nearpair_shortest_period(&options, dimension);
    PyBuffer_Release(&view);
    return PyFloat_FromDouble(period);
}

bool periodic_init(PyObject *module) {
    static PyMethodDef functions[] = {
        {"periodic_pairs", periodic_pairs, METH_VARARGS, NULL},
        {"shortest_period", shortest_period, METH_O, NULL},
        {NULL, NULL, 0, NULL},
    };
    return PyModule_AddFunctions(module, functions) == 0;
}
