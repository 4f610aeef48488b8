/* The functions that read tables and settle their space, through tables/. */
#ifndef NEARPAIR_PYTHON_TABLE_CALLS_H
#define NEARPAIR_PYTHON_TABLE_CALLS_H

#include <Python.h>
#include <stdbool.h>

bool table_calls_init(PyObject *module);

#endif
