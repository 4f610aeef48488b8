/* The module's functions for all the images in a periodic space. */
#ifndef NEARPAIR_PYTHON_PERIODIC_H
#define NEARPAIR_PYTHON_PERIODIC_H

#include <Python.h>
#include <stdbool.h>

/* Adds them to the module. False with an exception set on failure. */
bool periodic_init(PyObject *module);

#endif
