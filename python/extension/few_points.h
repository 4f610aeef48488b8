/* The short way to an index, for a few plain points and a small answer. It keeps the GIL.
 *
 * Each function returns None for anything else, every mistake included. The caller then takes the
 * usual way, which has the checks and their messages. */
#ifndef NEARPAIR_PYTHON_FEW_POINTS_H
#define NEARPAIR_PYTHON_FEW_POINTS_H

#include "index.h"
#include <stdbool.h>

/* False with an exception set on failure. */
bool few_points_init(void);

/* index.nearest(Neighbors, points, k, max_distance) */
PyObject *nearest_to_few(PyObject *self, PyObject *const *arguments, Py_ssize_t count);

/* index.within(Pairs, points, radius) */
PyObject *within_of_few(PyObject *self, PyObject *const *arguments, Py_ssize_t count);

/* With more axes or points than these, a search outlasts the usual way's overhead. */
/* More will do where each wants its one nearest, in up to 3 dimensions. */
enum { FEW_AXES = 8, FEW_POINTS = 64, FEW_QUICK_POINTS = 256 };

typedef struct few_points {
    size_t count;
    double values[FEW_QUICK_POINTS][FEW_AXES];
} few_points;

/* False, with no exception, unless the object is plainly so few points of the index's dimension. */
bool read_few_points(const index_object *index, PyObject *object, size_t most, few_points *points);

#endif
