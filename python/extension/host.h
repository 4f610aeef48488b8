/* One call into tables/: its options, its messages, and its way to the converter, which here is an
 * object of nearpair._host. The GIL is released while it runs. */
#ifndef NEARPAIR_PYTHON_HOST_H
#define NEARPAIR_PYTHON_HOST_H

#include <Python.h>

#include "tables/reader.h"

typedef struct host host;

typedef struct host_log {
    report log;
    host *owner;
} host_log;

/* It points into itself, so it must not move. */
struct host {
    read_options options;
    host_log general, inputs[2];

    PyObject *object; /* borrowed */
    PyObject *error_type, *error, *traceback;
    buffer failure;
    name_list notes;
    Py_buffer answer, lent;
    size_t taken; /* of the answer */
    unsigned long thread_id;
    PyThreadState *thread;
};

/* The object's attribute `options` must outlast the call. After success, the caller owes a
 * host_close. */
bool host_open(host *self, PyObject *object);

void host_enter(host *self);

/* Takes the GIL back, and hands the notes over. False, with an exception set, after any failure. */
bool host_return(host *self);

void host_close(host *self);

/* Calls the object's method `write_rows`. It suits a byte_sink. */
bool host_write_rows(void *self, span bytes);

#endif
