/* One call into the library: its points and options, the GIL, progress, signals and errors. */
#ifndef NEARPAIR_PYTHON_CALL_H
#define NEARPAIR_PYTHON_CALL_H

#include <Python.h>
#include <stdbool.h>

#include "nearpair.h"

/* The library holds pointers into a call, so it must not move. */
typedef struct call {
    nearpair_points points;
    const nearpair_points *other; /* NULL or &second_set */
    nearpair_options options;
    nearpair_error error;

    nearpair_points second_set;
    nearpair_stats stats;
    Py_buffer points_view, other_view, box_view, row_views[6];
    PyObject *on_progress, *on_stats; /* borrowed from the request; None when not wanted */
    PyObject *indexes[2];             /* likewise; None for a set that is not one */
    int handles_signals;              /* only Python's main thread does */
    bool started;                     /* whether progress has been reported yet */
    PyThreadState *thread;            /* set while the GIL is released */
} call;

/* Of a 2-D array of floats or an index. Release the view whatever the outcome. */
bool view_points(PyObject *array, Py_buffer *view, nearpair_points *points);

/* No bytes stand for weights that are all 1. */
static inline bool weights_fit(const Py_buffer *weights, const nearpair_points *set) {
    return weights->len == 0 || (set && (size_t)weights->len == set->count * sizeof(double));
}

/* A converter for "O&" that fills a call from a nearpair._request.Request. After a successful
 * parse the caller owes a call_release. */
int call_convert(PyObject *request, void *address);

/* Lets go of the caller's arrays. Harmless when repeated. */
void call_release(call *self);

/* Releases the GIL. No Python object may be touched until call_return. */
void call_enter(call *self);

/* Takes the GIL back. False, with an exception set, unless `status` is NEARPAIR_OK. */
bool call_return(call *self, nearpair_status status);

/* Hands the counters to the request's callback, if it has one. False if that raised. */
bool call_report_stats(call *self);

/* call_return, call_release and call_report_stats: the end of a query that is a single call. The
 * counters are reported after a failure too. */
bool call_finish(call *self, nearpair_status status);

/* If not, releases the call and sets an exception. */
bool call_has_radius_each(call *c, const Py_buffer *radii);

#endif
