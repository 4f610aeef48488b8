/* Deals items into parts that fit a cache, between sampled splitters, and sorts each part. */
#include "base/memory.h"
#include "base/sort.h"
#include "base/threads.h"

enum {
    FEW = 256,
    LEAST_CHUNK = 1 << 15,
    MOST_CHUNKS = 512,
    PART_ITEMS = 1 << 12,
    MOST_PARTS = 1024,
    SAMPLES_PER_PART = 8,
    TABLE_BITS = 14
};

typedef struct {
    _Alignas(NP_CACHE_LINE) np_item *items;
    size_t capacity;
} spare_room;

typedef struct {
    np_call *call;
    np_sort_task task;
    size_t chunk_items, part_count;
    np_item *splitters; /* part p holds the items over p of them */

    /* The leading bits of a key, less the least splitter's, nearly always tell its part. For each
     * value of them, this has the number of splitters whose own are lower. */
    uint16_t *table;
    unsigned shift;

    uint16_t *part_of;
    size_t *places; /* for each chunk and part: its items there, then where in the part they go */
    size_t *starts;
    const np_word *dealing; /* the keys, and then the ties */
    np_word *dealt;
    spare_room *spares;
} parallel_sort;

static inline np_item item_at(const np_sort_task *task, size_t at) {
    return (np_item){task->keys[at * task->stride], task->ties[at * task->stride]};
}

/* Room for `count` items, and as many again to sort them. */
static np_item *room_for(np_call *call, spare_room *spare, size_t count) {
    return spare->items = np_grow(call, spare->items, &spare->capacity, 2 * count, sizeof(np_item));
}

static inline size_t table_place(uint64_t key, uint64_t least, unsigned shift) {
    return np_min_size((key > least ? key - least : 0) >> shift, (1 << TABLE_BITS) - 1);
}

static bool choose_splitters(parallel_sort *sort, size_t count) {
    size_t samples = sort->part_count * SAMPLES_PER_PART, last = sort->part_count - 2;
    np_item *sample = room_for(sort->call, sort->spares, samples);
    if (!sample)
        return false;
    for (size_t at = 0; at < samples; at++)
        sample[at] = item_at(&sort->task, np_scramble(at) % count);
    np_sort_serial(sort->call, sample, sample + samples, samples);
    for (size_t part = 0; part <= last; part++)
        sort->splitters[part] = sample[(part + 1) * SAMPLES_PER_PART];
    sort->splitters[last + 1] = (np_item){UINT64_MAX, UINT64_MAX};
    uint64_t least = sort->splitters[0].key;
    unsigned range = np_bit_length(sort->splitters[last].key - least);
    sort->shift = range > TABLE_BITS ? range - TABLE_BITS : 0;
    for (size_t place = 0, lower = 0; place <= 1 << TABLE_BITS; place++) {
        while (lower <= last && table_place(sort->splitters[lower].key, least, sort->shift) < place)
            lower++;
        sort->table[place] = (uint16_t)lower;
    }
    return np_ok(sort->call);
}

static inline size_t part_of_item(const parallel_sort *sort, np_item item) {
    const uint16_t *row = sort->table + table_place(item.key, sort->splitters[0].key, sort->shift);
    size_t part = row[0];
    if (row[1] - part <= 1) /* without a branch on whether there is a splitter here */
        return part + np_item_less(sort->splitters[part], item);
    for (size_t left = row[1] - part; left > 0; left /= 2)
        part += np_item_less(sort->splitters[part + (left - 1) / 2], item) * ((left + 1) / 2);
    return part;
}

static void classify_chunk(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const parallel_sort sort = *(const parallel_sort *)context;
    size_t *sizes = sort.places + begin / sort.chunk_items * sort.part_count;
    memset(sizes, 0, sort.part_count * sizeof *sizes);
    for (size_t at = begin; at < end && (at % LEAST_CHUNK || np_keep_going(sort.call)); at++)
        sizes[sort.part_of[at] = (uint16_t)part_of_item(&sort, item_at(&sort.task, at))]++;
}

static void assign_places(const parallel_sort *sort, size_t chunks) {
    size_t parts = sort->part_count, next[MOST_PARTS] = {0};
    for (size_t chunk = 0; chunk < chunks; chunk++)
        for (size_t part = 0; part < parts; part++) {
            size_t size = sort->places[chunk * parts + part];
            sort->places[chunk * parts + part] = next[part];
            next[part] += size;
        }
    sort->starts[0] = 0;
    for (size_t part = 0; part < parts; part++)
        sort->starts[part + 1] = sort->starts[part] + next[part];
}

static void deal_chunk(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const parallel_sort sort = *(const parallel_sort *)context;
    const size_t *places = sort.places + begin / sort.chunk_items * sort.part_count;
    np_word *next[MOST_PARTS];
    for (size_t part = 0; part < sort.part_count; part++)
        next[part] = sort.dealt + sort.starts[part] + places[part];
    for (size_t at = begin; at < end && (at % LEAST_CHUNK || np_keep_going(sort.call)); at++) {
        np_word *place = next[sort.part_of[at]]++;
        __builtin_prefetch(place + 8, 1);
        *place = sort.dealing[at * sort.task.stride];
    }
}

static void sort_part(void *context, size_t part, size_t worker) {
    const parallel_sort *sort = context;
    const np_sort_task task = sort->task;
    size_t begin = sort->starts[part], count = sort->starts[part + 1] - begin;
    np_item *items = room_for(sort->call, &sort->spares[worker], count);
    if (!items)
        return;
    for (size_t at = 0; at < count; at++)
        items[at] = (np_item){task.room_for_keys[begin + at], task.room_for_ties[begin + at]};
    np_sort_serial(sort->call, items, items + count, count);
    task.write(task.context, begin, count, items);
}

static bool sort_in_parts(np_call *call, parallel_sort sort, size_t workers, size_t count) {
    size_t parts = sort.part_count = np_min_size(count / PART_ITEMS, MOST_PARTS);
    sort.chunk_items =
        np_divide_up(count, np_min_size(8 * workers, MOST_CHUNKS) * LEAST_CHUNK) * LEAST_CHUNK;
    size_t chunks = np_divide_up(count, sort.chunk_items);
    sort.splitters = np_allocate(call, parts, sizeof *sort.splitters);
    sort.table = np_allocate(call, (1 << TABLE_BITS) + 1, sizeof *sort.table);
    sort.part_of = np_allocate(call, count, sizeof *sort.part_of);
    sort.places = np_allocate(call, chunks * parts, sizeof *sort.places);
    sort.starts = np_allocate(call, parts + 1, sizeof *sort.starts);
    if (!np_ok(call) || !choose_splitters(&sort, count))
        return false;
    np_progress_span(call, 0, 0.2);
    if (!np_parallel_ranges(call, workers, count, sort.chunk_items, classify_chunk, &sort))
        return false;
    assign_places(&sort, chunks);
    for (int ties = 0; ties < 2; ties++) {
        sort.dealing = ties ? sort.task.ties : sort.task.keys;
        sort.dealt = ties ? sort.task.room_for_ties : sort.task.room_for_keys;
        np_progress_span(call, 0.2 + 0.15 * ties, 0.35 + 0.15 * ties);
        if (!np_parallel_ranges(call, workers, count, sort.chunk_items, deal_chunk, &sort))
            return false;
    }
    np_progress_span(call, 0.5, 1);
    return np_parallel(call, workers, parts, sort_part, &sort);
}

bool np_sort_words(np_call *call, np_sort_task task, size_t count) {
    size_t workers = np_workers(call, (double)count, LEAST_CHUNK);
    spare_room *spares = np_allocate_zeroed(call, workers, sizeof *spares);
    if (!spares)
        return false;
    if (count >= NP_FEWEST_TO_DEAL) {
        sort_in_parts(call, (parallel_sort){.call = call, .task = task, .spares = spares}, workers,
                      count);
    } else if (room_for(call, spares, count)) {
        for (size_t at = 0; at < count; at++)
            spares->items[at] = item_at(&task, at);
        np_sort_serial(call, spares->items, spares->items + count, count);
        task.write(task.context, 0, count, spares->items);
    }
    np_free_after(call, spares);
    np_free(call, spares);
    return np_ok(call);
}

static void write_in_place(void *items, size_t begin, size_t count, const np_item *sorted) {
    memcpy((np_item *)items + begin, sorted, count * sizeof *sorted);
}

bool np_sort(np_call *call, np_item *items, size_t count) {
    np_item few[FEW], *spare = count > FEW ? np_allocate(call, count, sizeof *spare) : few;
    np_word *words = (np_word *)items, *room = (np_word *)spare;
    if (spare && count < NP_FEWEST_TO_DEAL)
        np_sort_serial(call, items, spare, count);
    else if (spare && np_touch_all_pages(call, spare, count * sizeof *spare))
        np_sort_words(
            call, (np_sort_task){words, words + 1, 2, room, room + count, write_in_place, items},
            count);
    if (spare != few)
        np_free(call, spare);
    return np_ok(call);
}
