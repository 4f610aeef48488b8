/* Keeps each worker's pairs in a chain of blocks, and copies them into the result. */
#include "collect/pair_list.h"

#include "base/memory.h"
#include "base/polling.h"
#include "base/threads.h"

enum { LARGEST_BLOCK = 1 << 19, KEPT_PAIR_BYTES = sizeof(int64_t) + sizeof(double) };

/* Its distances follow its indices. */
typedef struct block {
    struct block *next;
    size_t capacity, count;
    int64_t indices[];
} block;

typedef struct np_list_worker {
    _Alignas(NP_CACHE_LINE) block *first, *last;
    uint64_t unchecked; /* pairs that are not yet in the list's total */
} list_worker;

typedef struct np_list_task {
    uint64_t count, place, written; /* in the result */
    block *first;
    size_t offset;
} list_task;

static double *distances_of(block *pairs) {
    return (double *)(pairs->indices + pairs->capacity);
}

static void add_block(np_pair_list *list, list_worker *mine, size_t wanted) {
    size_t capacity =
        np_max_size(wanted, mine->last ? np_min_size(2 * mine->last->capacity, LARGEST_BLOCK) : 0);
    double room = (double)(atomic_fetch_add(&list->kept_room, capacity) + capacity);
    block *added = room <= list->most_kept && np_fits(list->call, 4 * KEPT_PAIR_BYTES * room)
                       ? np_allocate(list->call, 1, sizeof *added + capacity * KEPT_PAIR_BYTES)
                       : NULL;
    if (!added) {
        list->kept_room -= capacity;
        list->only_counts = true;
        return;
    }
    *added = (block){.capacity = capacity};
    *(mine->last ? &mine->last->next : &mine->first) = added;
    mine->last = added;
}

np_list_room np_open_room(np_pair_list *list, size_t task, size_t worker, size_t wanted) {
    list_task *own = &list->tasks[task];
    list_worker *mine = &list->workers[worker];
    if (list->result) {
        size_t place = (size_t)(own->place + own->written);
        return (np_list_room){list->result->j + place, list->result->distance + place,
                              (size_t)(own->count - own->written), 0};
    }
    if (!list->only_counts && (!mine->last || mine->last->capacity - mine->last->count < wanted))
        add_block(list, mine, wanted);
    block *last = mine->last;
    if (list->only_counts || !last)
        return (np_list_room){0};
    if (own->count == 0)
        *own = (list_task){.first = last, .offset = last->count};
    return (np_list_room){last->indices + last->count, distances_of(last) + last->count,
                          last->capacity - last->count, 0};
}

/* What is kept can be given up for the result. */
static bool afford(np_pair_list *list, uint64_t total) {
    size_t bytes = np_pair_bytes(list->sort);
    return np_fits(list->call,
                   (double)total * (double)bytes - (double)list->kept_room * KEPT_PAIR_BYTES) ||
           np_afford_pairs(list->call, total, bytes);
}

void np_close_room(np_pair_list *list, size_t task, size_t worker, size_t count) {
    list_task *own = &list->tasks[task];
    list_worker *mine = &list->workers[worker];
    if (list->result) {
        own->written += np_min_size(count, (size_t)(own->count - own->written));
        return;
    }
    own->count += count;
    if (mine->last && count <= mine->last->capacity - mine->last->count)
        mine->last->count += count;
    else if (!list->only_counts)
        list->only_counts = true;
    mine->unchecked += count;
    if (mine->unchecked > NP_STRETCH) {
        afford(list, atomic_fetch_add(&list->total, mine->unchecked) + mine->unchecked);
        mine->unchecked = 0;
    }
}

static void unpack(const np_pair_list *list, size_t place, const int64_t *indices, size_t count) {
    int64_t *i = list->result->i + place, *j = list->result->j + place;
    for (size_t at = 0, end = 0; np_next_stretch(list->call, &end, count);)
        for (; at < end; at++) {
            uint64_t both = (uint64_t)indices[at];
            i[at] = np_packed_i(both);
            j[at] = np_packed_j(both);
        }
}

static void finish_task(void *context, size_t task, size_t worker) {
    (void)worker;
    const np_pair_list *list = context;
    list_task own = list->tasks[task];
    size_t place = (size_t)own.place, left = (size_t)own.count;
    if (list->only_counts) {
        unpack(list, place, list->result->j + place, left);
        return;
    }
    for (block *from = own.first; left > 0; from = from->next, own.offset = 0) {
        size_t count = np_min_size(left, from->count - own.offset);
        unpack(list, place, from->indices + own.offset, count);
        memcpy(list->result->distance + place, distances_of(from) + own.offset,
               count * sizeof(double));
        place += count;
        left -= count;
    }
}

static void free_blocks(np_pair_list *list) {
    for (list_worker *mine = list->workers; mine < list->workers + list->worker_count; mine++)
        while (mine->first) {
            block *next = mine->first->next;
            np_free(list->call, mine->first);
            mine->first = next;
        }
}

bool np_list_pairs(np_pair_list *list, bool (*search)(void *context), void *context,
                   nearpair_pairs *result) {
    np_call *call = list->call;
    list->tasks = np_allocate_zeroed(call, list->task_count, sizeof *list->tasks);
    list->workers = np_allocate_zeroed(call, list->worker_count, sizeof *list->workers);
    if (!np_ok(call) || !search(context))
        return false;
    uint64_t total = 0;
    for (size_t task = 0; task < list->task_count; total += list->tasks[task++].count)
        list->tasks[task].place = total;
    if (!np_fits(call, (double)total * NP_PAIR_BYTES))
        list->only_counts = true;
    if (!afford(list, total))
        return false;
    if (list->only_counts)
        free_blocks(list);
    list->result = result;
    if (total > 0 && np_pairs_allocate(call, total, result) &&
        (!list->only_counts || search(context))) {
        np_progress_span(call, call->fraction, call->fraction);
        np_parallel(call, np_workers(call, (double)total, NP_STRETCH), list->task_count,
                    finish_task, list);
    }
    free_blocks(list);
    np_free(call, list->tasks);
    np_free(call, list->workers);
    return np_ok(call);
}
