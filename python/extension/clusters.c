/* Passes a spanning tree to nearpair_extract_clusters. The request gives the number of points. */
#include "clusters.h"

#include "call.h"

static bool holds(const Py_buffer *array, size_t count) {
    return (size_t)array->len == count * sizeof(double); /* as large as an index */
}

static size_t as_size(unsigned long long count) {
    return count < SIZE_MAX ? (size_t)count : SIZE_MAX;
}

PyObject *extract_clusters(PyObject *Py_UNUSED(module), PyObject *arguments) {
    call c;
    Py_buffer i, j, weights, labels, probabilities;
    nearpair_cluster_rules rules = {.size = sizeof rules};
    unsigned long long fewest, most;
    int leaves;
    if (!PyArg_ParseTuple(arguments, "O&y*y*y*(KKdpp)w*w*", call_convert, &c, &i, &j, &weights,
                          &fewest, &most, &rules.epsilon, &leaves, &rules.allow_single_cluster,
                          &labels, &probabilities))
        return NULL;
    rules.min_cluster_size = as_size(fewest);
    rules.max_cluster_size = as_size(most);
    rules.method = leaves ? NEARPAIR_LEAF_CLUSTERS : NEARPAIR_EXCESS_OF_MASS;
    nearpair_pairs edges = {(size_t)weights.len / sizeof(double), i.buf, j.buf, weights.buf};
    bool succeeded = false;
    if (holds(&i, edges.count) && holds(&j, edges.count) && holds(&labels, c.points.count) &&
        holds(&probabilities, c.points.count)) {
        call_enter(&c);
        succeeded =
            call_finish(&c, nearpair_extract_clusters(&edges, c.points.count, &rules, &c.options,
                                                      labels.buf, probabilities.buf, &c.error));
    } else {
        call_release(&c);
        PyErr_SetString(PyExc_ValueError,
                        "expected whole edges, and room for each point's results");
    }
    Py_buffer *views[] = {&i, &j, &weights, &labels, &probabilities};
    for (size_t view = 0; view < sizeof views / sizeof(Py_buffer *); view++)
        PyBuffer_Release(views[view]);
    return succeeded ? Py_NewRef(Py_None) : NULL;
}
