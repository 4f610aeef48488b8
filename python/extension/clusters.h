/* The function extract_clusters of nearpair._core. */
#ifndef NEARPAIR_PYTHON_CLUSTERS_H
#define NEARPAIR_PYTHON_CLUSTERS_H

#include <Python.h>

PyObject *extract_clusters(PyObject *module, PyObject *arguments);

#endif
