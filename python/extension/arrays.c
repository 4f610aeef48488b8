/* Finds NumPy's table of functions. */
#include "arrays.h"

#include <string.h>

/* Places in that table. */
enum { ABI_VERSION = 0, ARRAY_TYPE = 2, NEW_FROM_DESCR = 94 };

enum { NEWEST_KNOWN_ABI = 2 };

typedef PyObject *array_maker(PyObject *subtype, PyObject *type, int dimension_count,
                              const Py_ssize_t *shape, const Py_ssize_t *strides, void *data,
                              int flags, PyObject *parent);

array_types dtypes;
static PyObject *array_type;
static array_maker *make_array;

static void **find_table(void) {
    PyObject *module = PyImport_ImportModule("numpy._core._multiarray_umath");
    if (!module) { /* NumPy 1 */
        PyErr_Clear();
        module = PyImport_ImportModule("numpy.core._multiarray_umath");
    }
    PyObject *capsule = module ? PyObject_GetAttrString(module, "_ARRAY_API") : NULL;
    void **table = capsule ? PyCapsule_GetPointer(capsule, NULL) : NULL;
    Py_XDECREF(capsule);
    Py_XDECREF(module);
    PyErr_Clear();
    return table;
}

bool arrays_init(void) {
    PyObject *numpy = PyImport_ImportModule("numpy");
    bool found = numpy && (dtypes.doubles = PyObject_CallMethod(numpy, "dtype", "s", "float64")) &&
                 (dtypes.floats = PyObject_CallMethod(numpy, "dtype", "s", "float32")) &&
                 (dtypes.indices = PyObject_CallMethod(numpy, "dtype", "s", "int64"));
    Py_XDECREF(numpy);
    void **table = found ? find_table() : NULL;
    if (table && ((unsigned (*)(void))table[ABI_VERSION])() >> 24 <= NEWEST_KNOWN_ABI) {
        array_type = table[ARRAY_TYPE];
        make_array = (array_maker *)table[NEW_FROM_DESCR];
    }
    return found;
}

bool arrays_work(void) {
    return make_array != NULL;
}

const array *as_plain_array(PyObject *object) {
    return (PyObject *)Py_TYPE(object) == array_type ? (const array *)object : NULL;
}

PyObject *new_array(PyObject *type, int dimension_count, const Py_ssize_t *shape,
                    const void *values) {
    enum { ENTRY_BYTES = 8 }; /* of an index and of a distance */
    PyObject *made =
        make_array(array_type, Py_NewRef(type), dimension_count, shape, NULL, NULL, 0, NULL);
    size_t count = (size_t)(shape[0] * (dimension_count == 2 ? shape[1] : 1));
    if (made)
        memcpy(((array *)made)->data, values, count * ENTRY_BYTES);
    return made;
}
