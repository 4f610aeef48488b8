/* Reads and makes NumPy arrays directly, for answers so small that the buffer protocol would take
 * longer than the search.
 *
 * This declares the little that it uses of NumPy's binary interface, so that building needs no
 * NumPy. With a version of that interface that it does not know, it sees no object as an array. */
#ifndef NEARPAIR_PYTHON_ARRAYS_H
#define NEARPAIR_PYTHON_ARRAYS_H

#include <Python.h>
#include <stdbool.h>

/* The first fields of every array. */
typedef struct array {
    PyObject base;
    char *data;
    int dimension_count;
    Py_ssize_t *shape, *strides;
    PyObject *owner, *type;
} array;

typedef struct array_types {
    PyObject *doubles, *floats, *indices;
} array_types;

extern array_types dtypes;

/* False with an exception set if NumPy cannot be imported. */
bool arrays_init(void);

/* Whether arrays can be made. */
bool arrays_work(void);

/* The object as an array, or NULL. A subclass may have a mask or a unit, and so gives NULL too. */
const array *as_plain_array(PyObject *object);

/* A copy of packed values, or NULL with an exception set. */
PyObject *new_array(PyObject *type, int dimension_count, const Py_ssize_t *shape,
                    const void *values);

#endif
