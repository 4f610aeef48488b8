/* Opens, advances and closes a cursor. The stream that owns one keeps its calls apart. */
#include "cursor.h"

#include "call.h"
#include "results.h"

typedef struct cursor {
    PyObject base;
    nearpair_cursor *handle; /* NULL once closed */
    PyObject *borrowed;      /* keeps alive what the call borrows */
    call call;
} cursor;

static PyTypeObject *cursor_type;

PyObject *cursor_open(PyObject *Py_UNUSED(module), PyObject *arguments) {
    cursor *self = (cursor *)PyType_GenericAlloc(cursor_type, 0);
    if (!self)
        return NULL;
    call *c = &self->call;
    double radius;
    if (PyArg_ParseTuple(arguments, "O&d", call_convert, c, &radius))
        self->borrowed = PyTuple_Pack(4, c->on_progress, c->on_stats, c->indexes[0], c->indexes[1]);
    bool opened = false;
    if (self->borrowed) {
        call_enter(c);
        opened = call_return(c, nearpair_cursor_open_within(&c->points, c->other, radius,
                                                            &c->options, &self->handle, &c->error));
    }
    call_release(c);
    if (opened)
        return (PyObject *)self;
    Py_DECREF((PyObject *)self);
    return NULL;
}

static PyObject *cursor_next(PyObject *object, PyObject *arguments) {
    cursor *self = (cursor *)object;
    call *c = &self->call;
    if (!self->handle)
        return PyErr_Format(PyExc_ValueError, "the cursor is closed");
    if (!PyArg_ParseTuple(arguments, "p", &c->handles_signals))
        return NULL;
    nearpair_pairs chunk;
    call_enter(c);
    bool succeeded = call_return(c, nearpair_cursor_next(self->handle, &chunk, &c->error));
    return results_from_pairs(&chunk, succeeded);
}

static void close_handle(cursor *self) {
    /* The GIL is held here, so a last report of progress must not try to take it. */
    self->call.on_progress = Py_None;
    self->call.handles_signals = false;
    nearpair_cursor_close(self->handle);
    self->handle = NULL;
}

static PyObject *cursor_close(PyObject *object, PyObject *Py_UNUSED(arguments)) {
    cursor *self = (cursor *)object;
    close_handle(self);
    return call_report_stats(&self->call) ? Py_NewRef(Py_None) : NULL;
}

static void cursor_dealloc(PyObject *object) {
    cursor *self = (cursor *)object;
    close_handle(self);
    Py_XDECREF(self->borrowed);
    PyObject_Free(object);
    Py_DECREF((PyObject *)cursor_type);
}

bool cursor_init(void) {
    static PyMethodDef methods[] = {
        {"next", cursor_next, METH_VARARGS, NULL},
        {"close", cursor_close, METH_NOARGS, NULL},
        {NULL, NULL, 0, NULL},
    };
    static PyType_Slot slots[] = {
        {Py_tp_methods, methods},
        {Py_tp_dealloc, cursor_dealloc},
        {0, NULL},
    };
    static PyType_Spec spec = {
        .name = "nearpair._core.Cursor",
        .basicsize = sizeof(cursor),
        .flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_DISALLOW_INSTANTIATION,
        .slots = slots,
    };
    cursor_type = (PyTypeObject *)PyType_FromSpec(&spec);
    return cursor_type != NULL;
}
