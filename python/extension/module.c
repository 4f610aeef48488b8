/* The module nearpair._core: one function for each query of nearpair.h. _core.pyi lists their
 * arguments. It needs no NumPy headers, so one build serves every version of NumPy. */
#include "arrays.h"
#include "call.h"
#include "clusters.h"
#include "containers.h"
#include "crystals.h"
#include "cursor.h"
#include "dynamic.h"
#include "few_points.h"
#include "graphs.h"
#include "index.h"
#include "periodic.h"
#include "results.h"
#include "table_calls.h"

static PyObject *closest_pair(PyObject *Py_UNUSED(module), PyObject *arguments) {
    call c;
    if (!PyArg_ParseTuple(arguments, "O&", call_convert, &c))
        return NULL;
    nearpair_pair pair;
    call_enter(&c);
    if (!call_finish(&c, nearpair_closest_pair(&c.points, c.other, &c.options, &pair, &c.error)))
        return NULL;
    return Py_BuildValue("LLd", (long long)pair.i, (long long)pair.j, pair.distance);
}

static PyObject *closest_pairs(PyObject *Py_UNUSED(module), PyObject *arguments) {
    call c;
    unsigned long long k;
    int sort;
    if (!PyArg_ParseTuple(arguments, "O&Ki", call_convert, &c, &k, &sort))
        return NULL;
    nearpair_pairs pairs;
    call_enter(&c);
    nearpair_status status = nearpair_closest_pairs_with_sort(
        &c.points, c.other, k, (nearpair_sort)sort, &c.options, &pairs, &c.error);
    return results_from_pairs(&pairs, call_finish(&c, status));
}

static PyObject *farthest_pairs(PyObject *Py_UNUSED(module), PyObject *arguments) {
    call c;
    unsigned long long k;
    if (!PyArg_ParseTuple(arguments, "O&K", call_convert, &c, &k))
        return NULL;
    nearpair_pairs pairs;
    call_enter(&c);
    nearpair_status status =
        nearpair_farthest_pairs(&c.points, c.other, k, &c.options, &pairs, &c.error);
    return results_from_pairs(&pairs, call_finish(&c, status));
}

static PyObject *pairs_within(PyObject *Py_UNUSED(module), PyObject *arguments) {
    call c;
    double radius;
    int sort;
    if (!PyArg_ParseTuple(arguments, "O&di", call_convert, &c, &radius, &sort))
        return NULL;
    nearpair_pairs pairs;
    call_enter(&c);
    nearpair_status status = nearpair_pairs_within(&c.points, c.other, radius, (nearpair_sort)sort,
                                                   &c.options, &pairs, &c.error);
    return results_from_pairs(&pairs, call_finish(&c, status));
}

static PyObject *pairs_within_radii(PyObject *Py_UNUSED(module), PyObject *arguments) {
    call c;
    Py_buffer radii;
    int sort;
    if (!PyArg_ParseTuple(arguments, "O&y*i", call_convert, &c, &radii, &sort))
        return NULL;
    nearpair_pairs pairs = {0};
    bool succeeded = false;
    if (call_has_radius_each(&c, &radii)) {
        call_enter(&c);
        succeeded = call_finish(&c, nearpair_pairs_within_radii(&c.points, c.other, radii.buf,
                                                                (nearpair_sort)sort, &c.options,
                                                                &pairs, &c.error));
    }
    PyBuffer_Release(&radii);
    return results_from_pairs(&pairs, succeeded);
}

static PyObject *count_pairs(PyObject *Py_UNUSED(module), PyObject *arguments) {
    call c;
    Py_buffer radii, counts;
    if (!PyArg_ParseTuple(arguments, "O&y*w*", call_convert, &c, &radii, &counts))
        return NULL;
    bool succeeded = false;
    if (counts.len == radii.len) {
        size_t count = (size_t)radii.len / sizeof(double);
        call_enter(&c);
        succeeded = call_finish(&c, nearpair_count_pairs(&c.points, c.other, radii.buf, count,
                                                         &c.options, counts.buf, &c.error));
    } else {
        call_release(&c);
        PyErr_SetString(PyExc_ValueError, "expected room for one count for each radius");
    }
    PyBuffer_Release(&radii);
    PyBuffer_Release(&counts);
    return succeeded ? Py_NewRef(Py_None) : NULL;
}

static PyObject *count_weighted_pairs(PyObject *Py_UNUSED(module), PyObject *arguments) {
    call c;
    Py_buffer weights, other_weights, radii, sums;
    int takes_every_image = 0;
    if (!PyArg_ParseTuple(arguments, "O&y*y*y*w*|p", call_convert, &c, &weights, &other_weights,
                          &radii, &sums, &takes_every_image))
        return NULL;
    bool succeeded = false;
    if (sums.len == radii.len && weights_fit(&weights, &c.points) &&
        weights_fit(&other_weights, c.other)) {
        const double *first = weights.len ? weights.buf : NULL;
        const double *second = other_weights.len ? other_weights.buf : NULL;
        size_t count = (size_t)radii.len / sizeof(double);
        call_enter(&c);
        nearpair_status status =
            takes_every_image
                ? count_crystal_pairs(&CRYSTAL_OF(c), first, second, radii.buf, count, sums.buf)
                : nearpair_count_weighted_pairs(&c.points, c.other, first, second, radii.buf, count,
                                                &c.options, sums.buf, &c.error);
        succeeded = call_finish(&c, status);
    } else {
        call_release(&c);
        PyErr_SetString(PyExc_ValueError,
                        "expected one weight for each point, and room for each radius's sum");
    }
    PyBuffer_Release(&weights);
    PyBuffer_Release(&other_weights);
    PyBuffer_Release(&radii);
    PyBuffer_Release(&sums);
    return succeeded ? Py_NewRef(Py_None) : NULL;
}

static PyObject *nearest_neighbors(PyObject *Py_UNUSED(module), PyObject *arguments) {
    call c;
    unsigned long long k;
    if (!PyArg_ParseTuple(arguments, "O&K", call_convert, &c, &k))
        return NULL;
    nearpair_neighbors neighbors;
    call_enter(&c);
    nearpair_status status = nearpair_nearest_neighbors(
        &c.points, c.other, k < SIZE_MAX ? (size_t)k : SIZE_MAX, &c.options, &neighbors, &c.error);
    return results_from_neighbors(&neighbors, call_finish(&c, status));
}

static PyObject *nearest_neighbors_within(PyObject *Py_UNUSED(module), PyObject *arguments) {
    call c;
    unsigned long long k;
    double max_distance;
    if (!PyArg_ParseTuple(arguments, "O&Kd", call_convert, &c, &k, &max_distance))
        return NULL;
    nearpair_neighbors neighbors;
    call_enter(&c);
    nearpair_status status =
        nearpair_nearest_neighbors_within(&c.points, c.other, k < SIZE_MAX ? (size_t)k : SIZE_MAX,
                                          max_distance, &c.options, &neighbors, &c.error);
    return results_from_neighbors(&neighbors, call_finish(&c, status));
}

static PyObject *kth_distance(PyObject *Py_UNUSED(module), PyObject *arguments) {
    call c;
    unsigned long long rank;
    if (!PyArg_ParseTuple(arguments, "O&K", call_convert, &c, &rank))
        return NULL;
    double distance;
    call_enter(&c);
    nearpair_status status =
        nearpair_kth_distance(&c.points, c.other, rank, &c.options, &distance, &c.error);
    return call_finish(&c, status) ? PyFloat_FromDouble(distance) : NULL;
}

static PyObject *distance_quantile(PyObject *Py_UNUSED(module), PyObject *arguments) {
    call c;
    double q, distance;
    if (!PyArg_ParseTuple(arguments, "O&d", call_convert, &c, &q))
        return NULL;
    call_enter(&c);
    nearpair_status status =
        nearpair_distance_quantile(&c.points, c.other, q, &c.options, &distance, &c.error);
    return call_finish(&c, status) ? PyFloat_FromDouble(distance) : NULL;
}

static PyObject *create_index(PyObject *Py_UNUSED(module), PyObject *arguments) {
    call c;
    if (!PyArg_ParseTuple(arguments, "O&", call_convert, &c))
        return NULL;
    nearpair_index *index;
    call_enter(&c);
    if (call_finish(&c, nearpair_index_create(&c.points, &c.options, &index, &c.error)))
        return index_new(index);
    nearpair_index_free(index);
    return NULL;
}

static PyObject *algorithm_name(PyObject *Py_UNUSED(module), PyObject *arguments) {
    int algorithm;
    if (!PyArg_ParseTuple(arguments, "i", &algorithm))
        return NULL;
    return Py_BuildValue("z", nearpair_algorithm_name((nearpair_algorithm)algorithm));
}

static PyObject *simd(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(arguments)) {
    return PyUnicode_FromString(nearpair_simd());
}

static PyObject *default_threads(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(arguments)) {
    return PyLong_FromSize_t(nearpair_default_threads());
}

static PyObject *default_memory_budget(PyObject *Py_UNUSED(module),
                                       PyObject *Py_UNUSED(arguments)) {
    return PyLong_FromSize_t(nearpair_default_memory_budget());
}

static PyObject *release_memory(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(arguments)) {
    return PyLong_FromSize_t(nearpair_release_memory());
}

static PyMethodDef functions[] = {
    {"closest_pair", closest_pair, METH_VARARGS, NULL},
    {"closest_pairs", closest_pairs, METH_VARARGS, NULL},
    {"farthest_pairs", farthest_pairs, METH_VARARGS, NULL},
    {"pairs_within", pairs_within, METH_VARARGS, NULL},
    {"pairs_within_radii", pairs_within_radii, METH_VARARGS, NULL},
    {"open_cursor", cursor_open, METH_VARARGS, NULL},
    {"count_pairs", count_pairs, METH_VARARGS, NULL},
    {"count_weighted_pairs", count_weighted_pairs, METH_VARARGS, NULL},
    {"nearest_neighbors", nearest_neighbors, METH_VARARGS, NULL},
    {"nearest_neighbors_within", nearest_neighbors_within, METH_VARARGS, NULL},
    {"extract_clusters", extract_clusters, METH_VARARGS, NULL},
    {"kth_distance", kth_distance, METH_VARARGS, NULL},
    {"distance_quantile", distance_quantile, METH_VARARGS, NULL},
    {"create_index", create_index, METH_VARARGS, NULL},
    {"pair_tuples", pair_tuples, METH_VARARGS, NULL},
    {"partner_lists", partner_lists, METH_VARARGS, NULL},
    {"algorithm_name", algorithm_name, METH_VARARGS, NULL},
    {"simd", simd, METH_NOARGS,
     "simd()\n--\n\nThe instruction set in use: avx512, avx2, neon or portable."},
    {"default_threads", default_threads, METH_NOARGS,
     "default_threads()\n--\n\nThe threads that a large query uses."},
    {"default_memory_budget", default_memory_budget, METH_NOARGS,
     "default_memory_budget()\n--\n\nThe bytes that a query may hold by default."},
    {"release_memory", release_memory, METH_NOARGS,
     "release_memory()\n--\n\nFrees the memory kept for repeated calls, and returns its bytes."},
    {NULL, NULL, 0, NULL},
};

static bool add_constants(PyObject *module) {
    static const struct {
        const char *name;
        long value;
    } constants[] = {
        {"EUCLIDEAN", NEARPAIR_EUCLIDEAN},
        {"MANHATTAN", NEARPAIR_MANHATTAN},
        {"CHEBYSHEV", NEARPAIR_CHEBYSHEV},
        {"MINKOWSKI", NEARPAIR_MINKOWSKI},
        {"EARTH", NEARPAIR_EARTH},
        {"GREAT_CIRCLE", NEARPAIR_GREAT_CIRCLE},
        {"SKY", NEARPAIR_SKY},
        {"COSINE", NEARPAIR_COSINE},
        {"HAMMING", NEARPAIR_HAMMING},
        {"JACCARD", NEARPAIR_JACCARD},
        {"UNSORTED", NEARPAIR_UNSORTED},
        {"BY_DISTANCE", NEARPAIR_BY_DISTANCE},
        {"BY_INDEX", NEARPAIR_BY_INDEX},
    };
    for (size_t c = 0; c < sizeof constants / sizeof *constants; c++)
        if (PyModule_AddIntConstant(module, constants[c].name, constants[c].value) != 0)
            return false;
    PyObject *earth_radius = PyFloat_FromDouble(NEARPAIR_EARTH_RADIUS);
    int failed = PyModule_AddObjectRef(module, "EARTH_RADIUS", earth_radius);
    Py_XDECREF(earth_radius);
    return !failed && PyModule_AddStringConstant(module, "VERSION", nearpair_version()) == 0;
}

PyMODINIT_FUNC PyInit__core(void) {
    static PyModuleDef definition = {
        PyModuleDef_HEAD_INIT,
        .m_name = "nearpair._core",
        .m_size = -1,
        .m_methods = functions,
    };
    PyObject *module = PyModule_Create(&definition);
    if (module && !(results_init() && cursor_init() && index_init(module) && arrays_init() &&
                    few_points_init() && graphs_init(module) && dynamic_init(module) &&
                    periodic_init(module) && crystals_init(module) && table_calls_init(module) &&
                    add_constants(module)))
        Py_CLEAR(module);
#ifdef Py_GIL_DISABLED
    /* The statics are written only here, an index never changes, and a cursor and a set that
     * changes have locks. */
    if (module && PyUnstable_Module_SetGIL(module, Py_MOD_GIL_NOT_USED) != 0)
        Py_CLEAR(module);
#endif
    return module;
}
