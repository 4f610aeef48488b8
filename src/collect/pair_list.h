/* A list of pairs that numbered tasks find, in the tasks' order whatever the threads.
 *
 * Each worker keeps what it finds, while that is not too much. Past that it only counts, so that a
 * list too long is refused before it is built, and a second search writes the pairs in place. */
#ifndef NP_COLLECT_PAIR_LIST_H
#define NP_COLLECT_PAIR_LIST_H

#include "collect/results.h"

typedef struct np_pair_list {
    np_call *call;
    size_t task_count, worker_count;
    nearpair_sort sort; /* for which the budget must have room too */
    double most_kept;   /* pairs; more where a second search would be dear */

    /* The rest is the list's own. */
    struct np_list_task *tasks;
    struct np_list_worker *workers;
    _Atomic uint64_t total, kept_room;
    atomic_bool only_counts;
    const nearpair_pairs *result; /* during a second search */
} np_pair_list;

/* Where a task writes its next pairs. It counts those that do not fit too. */
typedef struct np_list_room {
    int64_t *indices; /* packed */
    double *distances;
    size_t capacity, count;
} np_list_room;

/* Runs `search` once or twice. One worker must run the whole of a task before it starts another. */
bool np_list_pairs(np_pair_list *list, bool (*search)(void *context), void *context,
                   nearpair_pairs *result);

/* `wanted` is how many pairs the task may add before it closes the room. */
np_list_room np_open_room(np_pair_list *list, size_t task, size_t worker, size_t wanted);
void np_close_room(np_pair_list *list, size_t task, size_t worker, size_t count);

static inline void np_list_pair(np_list_room *room, uint64_t indices, double distance) {
    if (room->count < room->capacity) {
        room->indices[room->count] = (int64_t)indices;
        room->distances[room->count] = distance;
    }
    room->count++;
}

#endif
