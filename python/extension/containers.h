/* Turns pairs into Python's lists and tuples, which for KDTree takes longer than finding them. */
#ifndef NEARPAIR_PYTHON_CONTAINERS_H
#define NEARPAIR_PYTHON_CONTAINERS_H

#include <Python.h>

/* (i, j, point_count) gives a list of the tuples (i, j). Both are buffers of int64, whose values
 * are below the count. */
PyObject *pair_tuples(PyObject *module, PyObject *arguments);

/* (i, j, point_count, row_count) gives, for each i below row_count, the sorted list of its j. */
PyObject *partner_lists(PyObject *module, PyObject *arguments);

#endif
