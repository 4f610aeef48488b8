/* Buffers that keep a result of the library alive for as long as NumPy looks at it. */
#include "results.h"

#include <stdlib.h>

/* Only one member is in use; freeing the other, empty ones does nothing. */
typedef struct result {
    nearpair_pairs pairs;
    nearpair_neighbors neighbors;
    nearpair_contacts contacts;
    void *block;
} result;

/* One of a result's arrays. */
typedef struct buffer {
    PyObject base;
    PyObject *owner; /* a capsule that holds the result */
    void *data;
    Py_ssize_t bytes;
} buffer;

enum { ENTRY_BYTES = 8 }; /* of an index and of a distance */

static PyTypeObject *buffer_type;

static void result_free(result *self) {
    nearpair_pairs_free(&self->pairs);
    nearpair_neighbors_free(&self->neighbors);
    nearpair_contacts_free(&self->contacts);
    free(self->block);
}

static void owner_free(PyObject *owner) {
    result *held = PyCapsule_GetPointer(owner, NULL);
    result_free(held);
    PyMem_Free(held);
}

static PyObject *owner_new(result *source) {
    result *held = PyMem_Malloc(sizeof *held);
    if (!held)
        return PyErr_NoMemory();
    *held = *source;
    PyObject *owner = PyCapsule_New(held, NULL, owner_free);
    if (!owner)
        PyMem_Free(held);
    return owner;
}

static int buffer_get(PyObject *object, Py_buffer *view, int flags) {
    static double nothing; /* an empty result has no arrays, but a buffer needs an address */
    buffer *self = (buffer *)object;
    return PyBuffer_FillInfo(view, object, self->data ? self->data : &nothing, self->bytes, 0,
                             flags);
}

static void buffer_dealloc(PyObject *object) {
    Py_DECREF(((buffer *)object)->owner);
    PyObject_Free(object);
    Py_DECREF((PyObject *)buffer_type);
}

static PyObject *buffer_new(PyObject *owner, void *data, size_t bytes) {
    buffer *self = PyObject_New(buffer, buffer_type);
    if (self) {
        self->owner = Py_NewRef(owner);
        self->data = data;
        self->bytes = (Py_ssize_t)bytes;
    }
    return (PyObject *)self;
}

/* Any arrays after the third have `width` values for each entry. */
static PyObject *lend(result source, bool succeeded, void *const *arrays, Py_ssize_t array_count,
                      size_t entries, size_t width) {
    PyObject *owner = succeeded ? owner_new(&source) : NULL;
    if (!owner) {
        result_free(&source);
        return NULL;
    }
    PyObject *buffers = PyTuple_New(array_count);
    for (Py_ssize_t a = 0; buffers && a < array_count; a++) {
        PyObject *item = buffer_new(owner, arrays[a], entries * (a < 3 ? 1 : width) * ENTRY_BYTES);
        if (!item || PyTuple_SetItem(buffers, a, item) != 0)
            Py_CLEAR(buffers);
    }
    Py_DECREF(owner);
    return buffers;
}

PyObject *results_from_pairs(nearpair_pairs *pairs, bool succeeded) {
    void *arrays[] = {pairs->i, pairs->j, pairs->distance};
    return lend((result){.pairs = *pairs}, succeeded, arrays, 3, pairs->count, 1);
}

PyObject *results_from_neighbors(nearpair_neighbors *neighbors, bool succeeded) {
    void *arrays[] = {neighbors->distance, neighbors->index};
    return lend((result){.neighbors = *neighbors}, succeeded, arrays, 2,
                neighbors->count * neighbors->k, 1);
}

PyObject *results_from_contacts(nearpair_contacts *contacts, bool succeeded) {
    void *arrays[] = {contacts->i, contacts->j, contacts->distance, contacts->shift,
                      contacts->vector};
    return lend((result){.contacts = *contacts}, succeeded, arrays, 5, contacts->count,
                contacts->dimension);
}

PyObject *results_from_memory(void *block, size_t bytes) {
    PyObject *owner = owner_new(&(result){.block = block});
    if (!owner) {
        free(block);
        return NULL;
    }
    PyObject *lent = buffer_new(owner, block, bytes);
    Py_DECREF(owner);
    return lent;
}

bool results_init(void) {
    static PyType_Slot slots[] = {
        {Py_bf_getbuffer, buffer_get},
        {Py_tp_dealloc, buffer_dealloc},
        {0, NULL},
    };
    static PyType_Spec spec = {
        .name = "nearpair._core.Buffer",
        .basicsize = sizeof(buffer),
        .flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_DISALLOW_INSTANTIATION,
        .slots = slots,
    };
    buffer_type = (PyTypeObject *)PyType_FromSpec(&spec);
    return buffer_type != NULL;
}
