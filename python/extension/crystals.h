/* The queries that take every image, for a table that has a cell. */
#ifndef NEARPAIR_PYTHON_CRYSTALS_H
#define NEARPAIR_PYTHON_CRYSTALS_H

#include <Python.h>

#include "tables/space/crystal.h"

#define CRYSTAL_OF(call) ((crystal){&(call).points, (call).other, &(call).options, &(call).error})

bool crystals_init(PyObject *module);

#endif
