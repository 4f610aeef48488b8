/* Reads and makes NumPy arrays directly, for answers so small that the buffer protocol would take
 * longer than the search. */
#ifndef NEARPAIR_PYTHON_ARRAYS_H
#define NEARPAIR_PYTHON_ARRAYS_H

#include <Python.h>
#include <stdbool.h>

typedef struct array_view {
    const char *data;
    int dimension_count;
    const Py_ssize_t *shape, *strides;
    bool is_doubles; /* or else floats */
} array_view;

typedef enum { ARRAY_OF_DOUBLES, ARRAY_OF_INDICES } array_type;

/* False with an exception set if NumPy cannot be imported. */
bool arrays_init(void);

/* False for anything but an array of native doubles or floats, and for a subclass, which may have a
 * mask or a unit. */
bool view_plain_array(PyObject *object, array_view *view);

/* A copy of packed values, or NULL with an exception set. */
PyObject *new_array(array_type type, int dimension_count, const Py_ssize_t *shape,
                    const void *values);

#endif
