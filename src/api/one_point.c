/* The exported functions that ask an index, or a set that changes, about one point. */
#include "collect/results.h"
#include "plan/dynamic/queries.h"

/* The set is `dynamic` if that is given. */
static nearpair_status nearest(const nearpair_index *index, const nearpair_dynamic *dynamic,
                               const double *point, size_t k, double max_distance, int64_t *found,
                               double *distance) {
    if (k == 0 || !found || !distance)
        return NEARPAIR_INVALID_ARGUMENT;
    np_nearest_so_far so_far = {{k, 0, found, distance}, {max_distance, INT64_MAX}};
    nearpair_status status = NEARPAIR_INVALID_ARGUMENT;
    if (dynamic && point && max_distance >= 0) {
        status = np_nearest_live(dynamic, point, &so_far);
    } else if (index && point && max_distance >= 0) {
        status = np_nearest_in((np_index_part){.index = index}, point, &so_far, 0);
        np_finish_nearest_list(&so_far.list, NULL);
    }
    np_clear_neighbors(found + so_far.list.size, distance + so_far.list.size, k - so_far.list.size);
    return status;
}

nearpair_status nearpair_index_nearest(const nearpair_index *index, const double *point, size_t k,
                                       double max_distance, int64_t *found, double *distance) {
    if (k == 1 && index && point && max_distance >= 0 && found && distance &&
        np_lone_nearest_in(index, point, max_distance, found, distance))
        return NEARPAIR_OK;
    return nearest(index, NULL, point, k, max_distance, found, distance);
}

nearpair_status nearpair_dynamic_nearest(const nearpair_dynamic *dynamic, const double *point,
                                         size_t k, double max_distance, int64_t *found,
                                         double *distance) {
    return nearest(NULL, dynamic, point, k, max_distance, found, distance);
}

static bool may_list(const double *point, double radius, bool has_room, size_t *count) {
    if (count)
        *count = 0;
    return count && has_room && point && radius >= 0;
}

nearpair_status nearpair_index_within(const nearpair_index *index, const double *point,
                                      double radius, size_t capacity, int64_t *found,
                                      double *distance, size_t *count) {
    if (!may_list(point, radius, capacity == 0 || (found && distance), count) || !index)
        return NEARPAIR_INVALID_ARGUMENT;
    return np_within_in((np_index_part){.index = index}, point, radius, capacity, found, distance,
                        count);
}

nearpair_status nearpair_dynamic_within(const nearpair_dynamic *dynamic, const double *point,
                                        double radius, size_t capacity, int64_t *found,
                                        double *distance, size_t *count) {
    if (!may_list(point, radius, capacity == 0 || (found && distance), count) || !dynamic)
        return NEARPAIR_INVALID_ARGUMENT;
    return np_live_within(dynamic, point, radius, capacity, found, distance, count);
}
