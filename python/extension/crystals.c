/* Calls tables/space/crystal.h. Each function has the arguments of its twin in module.c. */
#include "crystals.h"

#include "call.h"
#include "results.h"

static PyObject *lend_pairs(nearpair_pairs *pairs, bool succeeded) {
    if (!succeeded) {
        free_crystal_pairs(pairs);
        return NULL;
    }
    size_t bytes = pairs->count * sizeof(double);
    return Py_BuildValue("NNN", results_from_memory(pairs->i, bytes),
                         results_from_memory(pairs->j, bytes),
                         results_from_memory(pairs->distance, bytes));
}

static PyObject *closest_images(PyObject *Py_UNUSED(module), PyObject *arguments) {
    call c;
    unsigned long long k;
    int sort;
    if (!PyArg_ParseTuple(arguments, "O&Ki", call_convert, &c, &k, &sort))
        return NULL;
    nearpair_pairs pairs;
    call_enter(&c);
    nearpair_status status = closest_crystal_pairs(&CRYSTAL_OF(c), k, (nearpair_sort)sort, &pairs);
    return lend_pairs(&pairs, call_finish(&c, status));
}

static PyObject *images_within(PyObject *Py_UNUSED(module), PyObject *arguments) {
    call c;
    double radius;
    int sort;
    if (!PyArg_ParseTuple(arguments, "O&di", call_convert, &c, &radius, &sort))
        return NULL;
    nearpair_pairs pairs;
    call_enter(&c);
    nearpair_status status =
        list_crystal_pairs(&CRYSTAL_OF(c), radius, (nearpair_sort)sort, &pairs);
    return lend_pairs(&pairs, call_finish(&c, status));
}

static PyObject *nearest_images(PyObject *Py_UNUSED(module), PyObject *arguments) {
    call c;
    unsigned long long k;
    double max_distance;
    if (!PyArg_ParseTuple(arguments, "O&Kd", call_convert, &c, &k, &max_distance))
        return NULL;
    nearpair_neighbors neighbors;
    call_enter(&c);
    nearpair_status status = crystal_neighbors(&CRYSTAL_OF(c), k < SIZE_MAX ? (size_t)k : SIZE_MAX,
                                               max_distance, &neighbors);
    return results_from_neighbors(&neighbors, call_finish(&c, status));
}

bool crystals_init(PyObject *module) {
    static PyMethodDef functions[] = {
        {"closest_images", closest_images, METH_VARARGS, NULL},
        {"images_within", images_within, METH_VARARGS, NULL},
        {"nearest_images", nearest_images, METH_VARARGS, NULL},
        {NULL, NULL, 0, NULL},
    };
    return PyModule_AddFunctions(module, functions) == 0;
}
