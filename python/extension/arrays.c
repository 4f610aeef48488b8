/* The only file that uses NumPy's C interface. */
#include "arrays.h"

#include <string.h>

#define NPY_NO_DEPRECATED_API NPY_1_23_API_VERSION
#define NPY_TARGET_VERSION NPY_1_23_API_VERSION
#include <numpy/arrayobject.h>

bool arrays_init(void) {
    return PyArray_ImportNumPyAPI() == 0;
}

bool view_plain_array(PyObject *object, array_view *view) {
    PyArrayObject *array = (PyArrayObject *)object;
    if (!PyArray_CheckExact(object) || !PyArray_ISNOTSWAPPED(array))
        return false;
    *view = (array_view){PyArray_BYTES(array), PyArray_NDIM(array), PyArray_DIMS(array),
                         PyArray_STRIDES(array), PyArray_TYPE(array) == NPY_DOUBLE};
    return view->is_doubles || PyArray_TYPE(array) == NPY_FLOAT;
}

PyObject *new_array(array_type type, int dimension_count, const Py_ssize_t *shape,
                    const void *values) {
    enum { ENTRY_BYTES = 8 }; /* of an index and of a distance */
    PyObject *made = PyArray_SimpleNew(dimension_count, shape,
                                       type == ARRAY_OF_DOUBLES ? NPY_DOUBLE : NPY_INT64);
    size_t count = (size_t)(shape[0] * (dimension_count == 2 ? shape[1] : 1));
    if (made)
        memcpy(PyArray_DATA((PyArrayObject *)made), values, count * ENTRY_BYTES);
    return made;
}
