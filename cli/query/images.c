/* within --images: every periodic image in reach, with its shift and its vector. */
#include "query/call.h"

#include "interrupt.h"

#include <stdio.h>
#include <stdlib.h>

typedef struct contact_key {
    int64_t label;
    double distance; /* 0 when the order is by index */
    int64_t i, j, shift[3];
    size_t row;
} contact_key;

static int compare_keys(const void *first, const void *second) {
    const contact_key *a = first, *b = second;
    if (a->label != b->label)
        return a->label < b->label ? -1 : 1;
    if (a->distance != b->distance)
        return a->distance < b->distance ? -1 : 1;
    if (a->i != b->i || a->j != b->j)
        return (a->i != b->i ? a->i < b->i : a->j < b->j) ? -1 : 1;
    for (size_t axis = 0; axis < 3; axis++)
        if (a->shift[axis] != b->shift[axis])
            return a->shift[axis] < b->shift[axis] ? -1 : 1;
    return 0;
}

static void reorder(void *values, size_t size, const contact_key *keys, size_t count) {
    char *copy = allocate(count, size);
    for (size_t at = 0; at < count; at++)
        memcpy(copy + at * size, (char *)values + keys[at].row * size, size);
    memcpy(values, copy, count * size);
    free(copy);
}

static void sort_contacts(nearpair_contacts *found, const int64_t *labels, nearpair_sort sort) {
    size_t count = found->count, dimension = found->dimension;
    contact_key *keys = allocate(count, sizeof *keys);
    for (size_t at = 0; at < count; at++) {
        keys[at] = (contact_key){.label = labels ? labels[found->i[at]] : 0,
                                 .distance = sort == NEARPAIR_BY_DISTANCE ? found->distance[at] : 0,
                                 .i = found->i[at],
                                 .j = found->j[at],
                                 .row = at};
        memcpy(keys[at].shift, found->shift + at * dimension, dimension * sizeof *found->shift);
    }
    qsort(keys, count, sizeof *keys, compare_keys);
    reorder(found->i, sizeof *found->i, keys, count);
    reorder(found->j, sizeof *found->j, keys, count);
    reorder(found->distance, sizeof *found->distance, keys, count);
    reorder(found->shift, dimension * sizeof *found->shift, keys, count);
    reorder(found->vector, dimension * sizeof *found->vector, keys, count);
    free(keys);
}

static void deliver_contacts(call *self, const nearpair_contacts *found) {
    static const char *const shifts[] = {"shift_a", "shift_b", "shift_c"};
    static const char *const vectors[] = {"vector_x", "vector_y", "vector_z"};
    const job *work = self->work;
    size_t dimension = self->points->dimension;
    add_pair_columns(self);
    for (size_t axis = 0; axis < dimension && axis < COUNT_OF(shifts); axis++)
        add_result_column(&self->table, shifts[axis], VALUE_INTEGER,
                          found->count > 0 ? found->shift + axis : NULL)
            ->stride = dimension;
    for (size_t axis = 0; axis < dimension && axis < COUNT_OF(vectors); axis++)
        add_result_column(&self->table, vectors[axis], VALUE_REAL,
                          found->count > 0 ? found->vector + axis : NULL)
            ->stride = dimension;
    add_kept_columns(&self->table, work->points, second_set(work));
    set_pairs(self, &(nearpair_pairs){found->count, found->i, found->j, found->distance}, 1);
    if (work->picture)
        plot_add_pairs(work->picture, &self->table, found->vector);
    deliver_whole(self, found->count);
}

/* The library lists them by i alone. Sorting takes a key for each, and a copy of one array. */
static nearpair_status put_in_order(call *self, nearpair_contacts *found) {
    size_t row_bytes = (3 + 3 * found->dimension) * sizeof(double) + sizeof(contact_key);
    if (found->count > self->options.memory_budget / row_bytes) {
        snprintf(self->error.message, sizeof self->error.message,
                 "sorting %zu pairs would pass the memory budget", found->count);
        return NEARPAIR_OVER_BUDGET;
    }
    sort_contacts(found, self->work->points->labels, self->work->wish->sort);
    return NEARPAIR_OK;
}

nearpair_status find_images(call *self) {
    nearpair_contacts found;
    nearpair_status status = nearpair_periodic_pairs(self->points, self->other, radius_of(self), 0,
                                                     &self->options, &found, &self->error);
    defer_signals(false);
    if (status == NEARPAIR_OK && found.count > 0 && self->work->wish->sort != NEARPAIR_UNSORTED)
        status = put_in_order(self, &found);
    if (status == NEARPAIR_OK)
        deliver_contacts(self, &found);
    nearpair_contacts_free(&found);
    return status;
}
