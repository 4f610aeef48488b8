/* The columns that `with` carries, for Table.to_pandas. */
#ifndef NEARPAIR_PYTHON_CARRIED_H
#define NEARPAIR_PYTHON_CARRIED_H

#include <Python.h>

#include "tables/points/point_set.h"

/* A list of (name, NumPy's type, buffer), or for text (name, None, list). */
PyObject *carried_columns(const point_set *points);

#endif
