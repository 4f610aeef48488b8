/* Owns an index, and describes it. */
#include "index.h"

#include "few_points.h"

static PyTypeObject *index_type;

const index_object *as_index(PyObject *object) {
    return Py_TYPE(object) == index_type ? (const index_object *)object : NULL;
}

PyObject *index_new(nearpair_index *handle) {
    index_object *self = PyObject_New(index_object, index_type);
    if (!self) {
        nearpair_index_free(handle);
        return NULL;
    }
    self->handle = handle;
    self->dynamic = NULL;
    self->points = nearpair_index_points(handle);
    self->sizes_with_one = Py_BuildValue("iK", 1, (unsigned long long)self->points.count);
    if (self->sizes_with_one)
        return (PyObject *)self;
    Py_DECREF((PyObject *)self);
    return NULL;
}

static void index_dealloc(PyObject *object) {
    index_object *self = (index_object *)object;
    nearpair_index_free(self->handle);
    Py_XDECREF(self->sizes_with_one);
    PyObject_Free(object);
    Py_DECREF((PyObject *)index_type);
}

static PyObject *get_shape(PyObject *object, void *Py_UNUSED(closure)) {
    const nearpair_points *points = &((index_object *)object)->points;
    return Py_BuildValue("KK", (unsigned long long)points->count,
                         (unsigned long long)points->dimension);
}

static PyObject *get_nbytes(PyObject *object, void *Py_UNUSED(closure)) {
    return PyLong_FromSize_t(nearpair_index_bytes(((index_object *)object)->handle));
}

static PyObject *copy_points(PyObject *object, PyObject *arguments) {
    const index_object *self = (index_object *)object;
    Py_buffer room;
    if (!PyArg_ParseTuple(arguments, "w*", &room))
        return NULL;
    bool fits = (size_t)room.len == self->points.count * self->points.dimension * sizeof(double);
    if (fits) {
        PyThreadState *thread = PyEval_SaveThread();
        nearpair_index_copy_points(self->handle, room.buf);
        PyEval_RestoreThread(thread);
    }
    PyBuffer_Release(&room);
    return fits ? Py_NewRef(Py_None)
                : PyErr_Format(PyExc_ValueError, "expected room for the points");
}

bool index_init(PyObject *module) {
    static PyMethodDef methods[] = {
        {"nearest", (PyCFunction)(void (*)(void))nearest_to_few, METH_FASTCALL, NULL},
        {"within", (PyCFunction)(void (*)(void))within_of_few, METH_FASTCALL, NULL},
        {"copy_points", copy_points, METH_VARARGS, NULL},
        {NULL, NULL, 0, NULL},
    };
    static PyGetSetDef properties[] = {
        {"shape", get_shape, NULL, NULL, NULL},
        {"nbytes", get_nbytes, NULL, NULL, NULL},
        {NULL, NULL, NULL, NULL, NULL},
    };
    static PyType_Slot slots[] = {
        {Py_tp_methods, methods},
        {Py_tp_getset, properties},
        {Py_tp_dealloc, index_dealloc},
        {0, NULL},
    };
    static PyType_Spec spec = {
        .name = "nearpair._core.Index",
        .basicsize = sizeof(index_object),
        .flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_DISALLOW_INSTANTIATION,
        .slots = slots,
    };
    index_type = (PyTypeObject *)PyType_FromSpec(&spec);
    return index_type && PyModule_AddType(module, index_type) == 0;
}
