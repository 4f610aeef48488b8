/* The library's set that changes, as a Python object. */
#ifndef NEARPAIR_PYTHON_DYNAMIC_H
#define NEARPAIR_PYTHON_DYNAMIC_H

#include "call.h"

/* Adds its type, and the function that makes one. False with an exception set on failure. */
bool dynamic_init(PyObject *module);

#endif
