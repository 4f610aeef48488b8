/* The library's index, as a Python object. */
#ifndef NEARPAIR_PYTHON_INDEX_H
#define NEARPAIR_PYTHON_INDEX_H

#include <Python.h>
#include <stdbool.h>

#include "nearpair.h"

typedef struct index_object {
    PyObject base;
    nearpair_index *handle;
    nearpair_dynamic *dynamic; /* in its place, in the start of a set that changes */
    nearpair_points points;
    PyObject *sizes_with_one; /* the tuple (1, count), which most small results hold */
} index_object;

/* Adds the index type to the module. False with an exception set on failure. */
bool index_init(PyObject *module);

/* The object as an index, or NULL. */
const index_object *as_index(PyObject *object);

/* Takes over a handle, even if it fails. */
PyObject *index_new(nearpair_index *handle);

#endif
