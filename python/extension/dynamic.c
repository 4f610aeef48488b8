/* Owns a set that changes, and calls the library on it, each time in its turn. */
#include "dynamic.h"

#include "arrays.h"
#include "few_points.h"
#include "results.h"
#include "turns.h"

#include <stdlib.h>

typedef struct {
    index_object index;
    turns turns;
} dynamic_object;

static PyTypeObject *dynamic_type;

static nearpair_dynamic *set_of(PyObject *object) {
    return ((dynamic_object *)object)->index.dynamic;
}

static bool wait_for(PyObject *object, turn *own, bool is_change) {
    return take_turn(own, &((dynamic_object *)object)->turns, is_change);
}

/* If not, the call is over. The request's second set only showed Python the space. */
static bool enter(PyObject *object, call *c, turn *own, bool is_change) {
    if (!wait_for(object, own, is_change)) {
        call_release(c);
        return false;
    }
    call_enter(c);
    return true;
}

static bool finish(call *c, const turn *own, nearpair_status status) {
    end_turn(own);
    return call_finish(c, status);
}

static void dynamic_dealloc(PyObject *object) {
    nearpair_dynamic_free(set_of(object));
    turns_free(&((dynamic_object *)object)->turns);
    PyObject_Free(object);
    Py_DECREF((PyObject *)dynamic_type);
}

/* No bytes of ids stand for those from 0 on. */
static PyObject *create_dynamic(PyObject *Py_UNUSED(module), PyObject *arguments) {
    call c;
    Py_buffer ids;
    long long next_id;
    if (!PyArg_ParseTuple(arguments, "O&y*L", call_convert, &c, &ids, &next_id))
        return NULL;
    nearpair_dynamic *set;
    bool has_ids = (size_t)ids.len == c.points.count * sizeof(int64_t);
    call_enter(&c);
    bool is_made =
        call_finish(&c, has_ids ? nearpair_dynamic_restore(&c.points, ids.buf, next_id, &c.options,
                                                           &set, &c.error)
                                : nearpair_dynamic_create(&c.points, &c.options, &set, &c.error));
    PyBuffer_Release(&ids);
    dynamic_object *self = is_made ? PyObject_New(dynamic_object, dynamic_type) : NULL;
    if (!self) {
        nearpair_dynamic_free(set);
        return NULL;
    }
    self->index.dynamic = set;
    self->index.points.dimension = c.points.dimension;
    if (turns_init(&self->turns))
        return (PyObject *)self;
    Py_DECREF((PyObject *)self);
    return NULL;
}

static PyObject *add(PyObject *object, PyObject *arguments) {
    call c;
    turn own;
    int64_t first = 0;
    if (!PyArg_ParseTuple(arguments, "O&", call_convert, &c) || !enter(object, &c, &own, true))
        return NULL;
    nearpair_status status =
        nearpair_dynamic_add(set_of(object), &c.points, &c.options, &first, &c.error);
    return finish(&c, &own, status) ? PyLong_FromLongLong(first) : NULL;
}

/* Gives their ids, or None for what must take the usual way, which also words any refusal. */
static PyObject *add_few(PyObject *object, PyObject *given) {
    const index_object *index = (index_object *)object;
    few_points points;
    turn own;
    if (!read_few_points(index, given, FEW_POINTS, &points))
        Py_RETURN_NONE;
    if (!wait_for(object, &own, true))
        return NULL;
    int64_t ids[FEW_POINTS];
    nearpair_points view = {
        points.values,  points.count, index->points.dimension, sizeof *points.values, 0,
        NEARPAIR_DOUBLE};
    PyThreadState *thread = PyEval_SaveThread();
    nearpair_status status = nearpair_dynamic_add(index->dynamic, &view, NULL, ids, NULL);
    end_turn(&own);
    PyEval_RestoreThread(thread);
    if (status != NEARPAIR_OK)
        Py_RETURN_NONE;
    for (size_t at = 1; at < points.count; at++)
        ids[at] = ids[at - 1] + 1;
    return new_array(ARRAY_OF_INDICES, 1, &(Py_ssize_t){(Py_ssize_t)points.count}, ids);
}

static PyObject *remove_ids(PyObject *object, PyObject *arguments) {
    call c;
    turn own;
    Py_buffer ids;
    if (!PyArg_ParseTuple(arguments, "O&y*", call_convert, &c, &ids))
        return NULL;
    bool succeeded =
        enter(object, &c, &own, true) &&
        finish(&c, &own,
               nearpair_dynamic_remove(set_of(object), ids.buf, (size_t)ids.len / sizeof(int64_t),
                                       &c.options, &c.error));
    PyBuffer_Release(&ids);
    return succeeded ? Py_NewRef(Py_None) : NULL;
}

static PyObject *neighbors(PyObject *object, PyObject *arguments) {
    call c;
    turn own;
    unsigned long long k;
    double max_distance;
    if (!PyArg_ParseTuple(arguments, "O&Kd", call_convert, &c, &k, &max_distance) ||
        !enter(object, &c, &own, false))
        return NULL;
    nearpair_neighbors found;
    nearpair_status status =
        nearpair_dynamic_neighbors(set_of(object), &c.points, k < SIZE_MAX ? (size_t)k : SIZE_MAX,
                                   max_distance, &c.options, &found, &c.error);
    return results_from_neighbors(&found, finish(&c, &own, status));
}

static PyObject *pairs_within(PyObject *object, PyObject *arguments) {
    call c;
    turn own;
    double radius;
    int sort;
    if (!PyArg_ParseTuple(arguments, "O&di", call_convert, &c, &radius, &sort) ||
        !enter(object, &c, &own, false))
        return NULL;
    nearpair_pairs pairs;
    nearpair_status status = nearpair_dynamic_pairs_within(
        set_of(object), &c.points, radius, (nearpair_sort)sort, &c.options, &pairs, &c.error);
    return results_from_pairs(&pairs, finish(&c, &own, status));
}

static PyObject *pairs_within_radii(PyObject *object, PyObject *arguments) {
    call c;
    turn own;
    Py_buffer radii;
    int sort;
    if (!PyArg_ParseTuple(arguments, "O&y*i", call_convert, &c, &radii, &sort))
        return NULL;
    nearpair_pairs pairs = {0};
    bool succeeded = call_has_radius_each(&c, &radii) && enter(object, &c, &own, false) &&
                     finish(&c, &own,
                            nearpair_dynamic_pairs_within_radii(set_of(object), &c.points,
                                                                radii.buf, (nearpair_sort)sort,
                                                                &c.options, &pairs, &c.error));
    PyBuffer_Release(&radii);
    return results_from_pairs(&pairs, succeeded);
}

static PyObject *closest_pair(PyObject *object, PyObject *arguments) {
    call c;
    turn own;
    if (!PyArg_ParseTuple(arguments, "O&", call_convert, &c) || !enter(object, &c, &own, false))
        return NULL;
    nearpair_pair pair;
    if (!finish(&c, &own,
                nearpair_dynamic_closest_pair(set_of(object), &c.options, &pair, &c.error)))
        return NULL;
    return Py_BuildValue("LLd", (long long)pair.i, (long long)pair.j, pair.distance);
}

static PyObject *ask_about_few(PyObject *(*ask)(PyObject *, PyObject *const *, Py_ssize_t),
                               PyObject *object, PyObject *const *arguments, Py_ssize_t count) {
    turn own;
    if (!wait_for(object, &own, false))
        return NULL;
    PyObject *found = ask(object, arguments, count);
    end_turn(&own);
    return found;
}

static PyObject *nearest(PyObject *object, PyObject *const *arguments, Py_ssize_t count) {
    return ask_about_few(nearest_to_few, object, arguments, count);
}

static PyObject *within(PyObject *object, PyObject *const *arguments, Py_ssize_t count) {
    return ask_about_few(within_of_few, object, arguments, count);
}

static PyObject *sizes(PyObject *object, PyObject *Py_UNUSED(arguments)) {
    turn own;
    if (!wait_for(object, &own, false))
        return NULL;
    unsigned long long count = nearpair_dynamic_count(set_of(object)),
                       bytes = nearpair_dynamic_bytes(set_of(object));
    long long next_id = nearpair_dynamic_next_id(set_of(object));
    end_turn(&own);
    return Py_BuildValue("KLK", count, next_id, bytes);
}

static PyObject *contents(PyObject *object, PyObject *wants_points) {
    turn own;
    if (!wait_for(object, &own, false))
        return NULL;
    size_t count = nearpair_dynamic_count(set_of(object)), id_bytes = count * sizeof(int64_t);
    size_t point_bytes = wants_points == Py_True
                             ? count * ((index_object *)object)->points.dimension * sizeof(double)
                             : 0;
    long long next_id = nearpair_dynamic_next_id(set_of(object));
    int64_t *ids = malloc(id_bytes + 1);
    double *points = malloc(point_bytes + 1);
    PyThreadState *thread = PyEval_SaveThread();
    if (ids && points)
        nearpair_dynamic_copy(set_of(object), ids, point_bytes ? points : NULL);
    end_turn(&own);
    PyEval_RestoreThread(thread);
    if (ids && points)
        return Py_BuildValue("NNL", results_from_memory(ids, id_bytes),
                             results_from_memory(points, point_bytes), next_id);
    free(ids);
    free(points);
    return PyErr_NoMemory();
}

bool dynamic_init(PyObject *module) {
    static PyMethodDef methods[] = {
        {"add", add, METH_VARARGS, NULL},
        {"add_few", add_few, METH_O, NULL},
        {"remove", remove_ids, METH_VARARGS, NULL},
        {"neighbors", neighbors, METH_VARARGS, NULL},
        {"pairs_within", pairs_within, METH_VARARGS, NULL},
        {"pairs_within_radii", pairs_within_radii, METH_VARARGS, NULL},
        {"closest_pair", closest_pair, METH_VARARGS, NULL},
        {"nearest", (PyCFunction)(void (*)(void))nearest, METH_FASTCALL, NULL},
        {"within", (PyCFunction)(void (*)(void))within, METH_FASTCALL, NULL},
        {"sizes", sizes, METH_NOARGS, NULL},
        {"contents", contents, METH_O, NULL},
        {NULL, NULL, 0, NULL},
    };
    static PyMethodDef functions[] = {
        {"create_dynamic", create_dynamic, METH_VARARGS, NULL},
        {NULL, NULL, 0, NULL},
    };
    static PyType_Slot slots[] = {
        {Py_tp_methods, methods}, {Py_tp_dealloc, dynamic_dealloc}, {0, NULL}};
    static PyType_Spec spec = {
        .name = "nearpair._core.Dynamic",
        .basicsize = sizeof(dynamic_object),
        .flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_DISALLOW_INSTANTIATION,
        .slots = slots,
    };
    dynamic_type = (PyTypeObject *)PyType_FromSpec(&spec);
    return dynamic_type && PyModule_AddType(module, dynamic_type) == 0 &&
           PyModule_AddFunctions(module, functions) == 0;
}
