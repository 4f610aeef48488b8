/* What a point set says of its points, as a dict of plain values. A pickle may hold one, so a key
 * keeps its meaning for good, and one that is absent stands for nothing or false. */
#ifndef NEARPAIR_PYTHON_FACTS_H
#define NEARPAIR_PYTHON_FACTS_H

#include <Python.h>

#include "tables/points/point_set.h"

/* Each fails with an exception set. */
PyObject *facts_of(const point_set *points);
bool restore_facts(PyObject *facts, point_set *points);

/* Bytes that are no UTF-8 become lone surrogates, as in a file's name. */
PyObject *new_text(span text);
PyObject *new_texts(const name_list *names);

#endif
