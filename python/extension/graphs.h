/* The module's functions for groups, spanning trees, thinning and matching. */
#ifndef NEARPAIR_PYTHON_GRAPHS_H
#define NEARPAIR_PYTHON_GRAPHS_H

#include <Python.h>
#include <stdbool.h>

/* Adds them to the module. False with an exception set on failure. */
bool graphs_init(PyObject *module);

#endif
