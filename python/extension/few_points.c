/* Asks the index about each point in turn, and puts the result together without running any Python.
 */
#include "few_points.h"

#include <math.h>
#include <string.h>

#include "arrays.h"
#include "index.h"

enum { MOST_ENTRIES = 1024 };

static PyObject *i_name, *j_name, *distance_name, *sizes_name, *no_arguments, *two_blanks;
static newfunc new_object; /* object.__new__, which readies the attributes without making a dict */
static newfunc new_tuple;

bool few_points_init(void) {
    new_object = (newfunc)PyType_GetSlot(&PyBaseObject_Type, Py_tp_new);
    new_tuple = (newfunc)PyType_GetSlot(&PyTuple_Type, Py_tp_new);
    return (no_arguments = PyTuple_New(0)) &&
           (two_blanks = Py_BuildValue("((OO))", Py_None, Py_None)) &&
           (i_name = PyUnicode_InternFromString("i")) &&
           (j_name = PyUnicode_InternFromString("j")) &&
           (distance_name = PyUnicode_InternFromString("distance")) &&
           (sizes_name = PyUnicode_InternFromString("_set_sizes"));
}

static bool read_small_integer(PyObject *object, long *value) {
    int overflow = 0;
    if (!PyLong_CheckExact(object))
        return false;
    *value = PyLong_AsLongAndOverflow(object, &overflow);
    return !overflow && *value >= -INT32_MAX && *value <= INT32_MAX;
}

static bool read_number(PyObject *object, double *value) {
    long whole = 0;
    if (PyFloat_Check(object))
        *value = PyFloat_AsDouble(object);
    else if (read_small_integer(object, &whole))
        *value = (double)whole;
    else
        return false;
    return true;
}

/* Without a GIL another thread may change the list meanwhile, so no item is borrowed. */
static bool read_list(PyObject *object, size_t dimension, few_points *points) {
    bool is_read = (PyList_CheckExact(object) || PyTuple_CheckExact(object)) &&
                   (size_t)PySequence_Size(object) == dimension;
    points->count = 1;
    for (size_t axis = 0; is_read && axis < dimension; axis++) {
        PyObject *item = PySequence_GetItem(object, (Py_ssize_t)axis);
        if (!item)
            PyErr_Clear();
        is_read = item && read_number(item, &points->values[0][axis]);
        Py_XDECREF(item);
    }
    return is_read;
}

static bool read_array(const array_view *given, size_t dimension, size_t most, few_points *points) {
    int last = given->dimension_count - 1;
    if (last < 0 || last > 1 || (size_t)given->shape[last] != dimension ||
        (last && (size_t)given->shape[0] > most))
        return false;
    points->count = last ? (size_t)given->shape[0] : 1;
    for (size_t point = 0; point < points->count; point++)
        for (size_t axis = 0; axis < dimension; axis++) {
            const char *value = given->data + (Py_ssize_t)point * given->strides[0] +
                                (Py_ssize_t)axis * given->strides[last];
            float narrow;
            if (given->is_doubles) {
                memcpy(&points->values[point][axis], value, sizeof(double));
            } else {
                memcpy(&narrow, value, sizeof narrow);
                points->values[point][axis] = narrow;
            }
        }
    return points->count > 0;
}

bool read_few_points(const index_object *index, PyObject *object, size_t most, few_points *points) {
    size_t dimension = index->points.dimension;
    array_view given;
    return dimension <= FEW_AXES &&
           (view_plain_array(object, &given) ? read_array(&given, dimension, most, points)
                                             : read_list(object, dimension, points));
}

/* Takes over `value`, which is NULL after a failure. */
static bool set_field(PyObject *result, PyObject *name, PyObject *value) {
    bool is_set = value && PyObject_GenericSetAttr(result, name, value) == 0;
    Py_XDECREF(value);
    return is_set;
}

static bool set_item(PyObject *result, Py_ssize_t place, PyObject *value) {
    return value && PyTuple_SetItem(result, place, value) == 0;
}

/* An instance of a subclass of tuple, with two items still to be set. From Python 3.14 a tuple also
 * holds its hash, which only its own constructor can mark as unknown. */
static PyObject *new_two_tuple(PyTypeObject *type) {
    return Py_Version < 0x030E0000 ? PyType_GenericAlloc(type, 2)
                                   : new_tuple(type, two_blanks, NULL);
}

static size_t count_of(const index_object *index) {
    return index->dynamic ? nearpair_dynamic_count(index->dynamic) : index->points.count;
}

static nearpair_status find_nearest(const index_object *index, const double *point, size_t k,
                                    double max_distance, int64_t *found, double *distance) {
    return index->dynamic
               ? nearpair_dynamic_nearest(index->dynamic, point, k, max_distance, found, distance)
               : nearpair_index_nearest(index->handle, point, k, max_distance, found, distance);
}

static nearpair_status find_within(const index_object *index, const double *point, double radius,
                                   size_t capacity, int64_t *found, double *distance,
                                   size_t *count) {
    return index->dynamic ? nearpair_dynamic_within(index->dynamic, point, radius, capacity, found,
                                                    distance, count)
                          : nearpair_index_within(index->handle, point, radius, capacity, found,
                                                  distance, count);
}

static PyObject *set_sizes(const index_object *index, size_t count) {
    if (index->dynamic)
        return Py_BuildValue("KL", (unsigned long long)count,
                             (long long)nearpair_dynamic_next_id(index->dynamic));
    return count == 1 ? Py_NewRef(index->sizes_with_one)
                      : Py_BuildValue("KK", (unsigned long long)count,
                                      (unsigned long long)index->points.count);
}

/* One call for them all costs a microsecond, which waiting for memory together soon repays. */
static bool find_together(const index_object *index, const few_points *points, double max_distance,
                          int64_t *found, double *distance) {
    enum { LARGE_INDEX = 100000, FEWEST_IF_LARGE = 12, FEWEST = 64 };
    size_t fewest = index->points.count >= LARGE_INDEX ? FEWEST_IF_LARGE : FEWEST;
    if (index->dynamic || points->count < fewest || index->points.dimension > 3)
        return false;
    nearpair_points queries = {.data = points->values,
                               .count = points->count,
                               .dimension = index->points.dimension,
                               .point_stride = sizeof *points->values,
                               .axis_stride = sizeof(double)};
    nearpair_options options = {.size = sizeof options, .threads = 1};
    nearpair_neighbors nearest;
    if (nearpair_nearest_neighbors_within(&queries, &index->points, 1, max_distance, &options,
                                          &nearest, NULL))
        return false;
    memcpy(found, nearest.index, points->count * sizeof *found);
    memcpy(distance, nearest.distance, points->count * sizeof *distance);
    nearpair_neighbors_free(&nearest);
    return true;
}

PyObject *nearest_to_few(PyObject *self, PyObject *const *arguments, Py_ssize_t count) {
    const index_object *index = (index_object *)self;
    few_points points;
    long k = 0;
    double max_distance = INFINITY;
    if (count != 4 || !read_small_integer(arguments[2], &k) || k < 1 ||
        !read_few_points(index, arguments[1],
                         k == 1 && index->points.dimension <= 3 ? FEW_QUICK_POINTS : FEW_POINTS,
                         &points) ||
        (size_t)k > MOST_ENTRIES / points.count ||
        !(arguments[3] == Py_None ? (size_t)k <= count_of(index)
                                  : read_number(arguments[3], &max_distance)))
        Py_RETURN_NONE;
    int64_t found[MOST_ENTRIES];
    double distance[MOST_ENTRIES];
    bool are_found = k == 1 && find_together(index, &points, max_distance, found, distance);
    for (size_t point = 0; point < points.count && !are_found; point++) {
        if (point > 0 && PyErr_CheckSignals() != 0)
            return NULL;
        if (find_nearest(index, points.values[point], (size_t)k, max_distance,
                         found + point * (size_t)k, distance + point * (size_t)k))
            Py_RETURN_NONE;
    }
    const Py_ssize_t shape[] = {(Py_ssize_t)points.count, k};
    PyObject *result = new_two_tuple((PyTypeObject *)arguments[0]);
    if (result && !(set_item(result, 0, new_array(ARRAY_OF_DOUBLES, 2, shape, distance)) &&
                    set_item(result, 1, new_array(ARRAY_OF_INDICES, 2, shape, found)) &&
                    set_field(result, sizes_name, set_sizes(index, points.count))))
        Py_CLEAR(result);
    return result;
}

PyObject *within_of_few(PyObject *self, PyObject *const *arguments, Py_ssize_t count) {
    const index_object *index = (index_object *)self;
    few_points points;
    double radius;
    if (count != 3 || !read_few_points(index, arguments[1], FEW_POINTS, &points) ||
        !read_number(arguments[2], &radius))
        Py_RETURN_NONE;
    int64_t i[MOST_ENTRIES], j[MOST_ENTRIES];
    double distance[MOST_ENTRIES];
    size_t total = 0, more;
    for (size_t point = 0; point < points.count; point++) {
        if (point > 0 && PyErr_CheckSignals() != 0)
            return NULL;
        if (find_within(index, points.values[point], radius, MOST_ENTRIES - total, j + total,
                        distance + total, &more) ||
            more > MOST_ENTRIES - total)
            Py_RETURN_NONE;
        while (more-- > 0)
            i[total++] = (int64_t)point;
    }
    const Py_ssize_t shape[] = {(Py_ssize_t)total};
    PyObject *result = new_object((PyTypeObject *)arguments[0], no_arguments, NULL);
    if (result &&
        !(set_field(result, i_name, new_array(ARRAY_OF_INDICES, 1, shape, i)) &&
          set_field(result, j_name, new_array(ARRAY_OF_INDICES, 1, shape, j)) &&
          set_field(result, distance_name, new_array(ARRAY_OF_DOUBLES, 1, shape, distance)) &&
          set_field(result, sizes_name, set_sizes(index, points.count))))
        Py_CLEAR(result);
    return result;
}
