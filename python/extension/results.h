/* Lends the library's result arrays to Python, through the buffer protocol and without a copy. */
#ifndef NEARPAIR_PYTHON_RESULTS_H
#define NEARPAIR_PYTHON_RESULTS_H

#include <Python.h>
#include <stdbool.h>

#include "nearpair.h"

/* Creates the buffer type. False with an exception set on failure. */
bool results_init(void);

/* Each takes over a result, and gives a tuple of buffers: (i, j, distance) or (distance, index).
 * The result is freed with the last of them, or at once when NULL is returned. That is also what
 * happens unless `succeeded`, for which an exception must already be set. */
PyObject *results_from_pairs(nearpair_pairs *pairs, bool succeeded);
PyObject *results_from_neighbors(nearpair_neighbors *neighbors, bool succeeded);

/* The same, for (i, j, distance, shift, vector). */
PyObject *results_from_contacts(nearpair_contacts *contacts, bool succeeded);

/* Takes over a block from malloc, which may be NULL if it has no bytes, and gives one buffer. */
PyObject *results_from_memory(void *block, size_t bytes);

#endif
