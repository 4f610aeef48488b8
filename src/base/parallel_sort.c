/* Deals items into parts that fit a cache, between sampled splitters, and sorts each part. */
#include "base/memory.h"
#include "base/sort.h"
#include "base/threads.h"

enum {
    BATCH = 256, /* read at a time */
    FEWEST_TO_DEAL = 1 << 16,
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
    np_item_store store;
    size_t chunk_items, part_count;
    np_item *splitters; /* part p holds the items over p of them */

    /* The leading bits of a key, less the least splitter's, nearly always tell its part. For each
     * value of them, this has the number of splitters whose own are lower. */
    uint16_t *table;
    unsigned shift;

    uint16_t *part_of;
    size_t *places; /* for each chunk and part: its items there, then where the next goes */
    size_t *starts;
    np_item *dealt;
    spare_room *spares;
} parallel_sort;

static inline size_t table_place(uint64_t key, uint64_t least, unsigned shift) {
    return np_min_size((key > least ? key - least : 0) >> shift, (1 << TABLE_BITS) - 1);
}

static void choose_splitters(parallel_sort *sort, size_t count) {
    size_t samples = sort->part_count * SAMPLES_PER_PART, last = sort->part_count - 2;
    np_item *sample = sort->dealt;
    for (size_t at = 0; at < samples; at++)
        sample[at] =
            *sort->store.read(sort->store.context, np_scramble(at) % count, 1, sample + at);
    np_sort_serial(sort->call, sample, sample + samples, samples);
    for (size_t part = 0; part <= last; part++)
        sort->splitters[part] = sample[(part + 1) * SAMPLES_PER_PART];
    uint64_t least = sort->splitters[0].key;
    unsigned range = np_bit_length(sort->splitters[last].key - least);
    sort->shift = range > TABLE_BITS ? range - TABLE_BITS : 0;
    for (size_t place = 0, lower = 0; place <= 1 << TABLE_BITS; place++) {
        while (lower <= last && table_place(sort->splitters[lower].key, least, sort->shift) < place)
            lower++;
        sort->table[place] = (uint16_t)lower;
    }
}

static inline size_t part_of_item(const parallel_sort *sort, np_item item) {
    const uint16_t *row = sort->table + table_place(item.key, sort->splitters[0].key, sort->shift);
    size_t part = row[0];
    for (size_t left = row[1] - part; left > 0; left /= 2)
        part += np_item_less(sort->splitters[part + (left - 1) / 2], item) * ((left + 1) / 2);
    return part;
}

static void classify_chunk(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const parallel_sort sort = *(const parallel_sort *)context;
    size_t *sizes = sort.places + begin / sort.chunk_items * sort.part_count;
    memset(sizes, 0, sort.part_count * sizeof *sizes);
    np_touch_pages(sort.call, sort.dealt + begin, (end - begin) * sizeof *sort.dealt);
    for (; begin < end && (begin % LEAST_CHUNK || np_keep_going(sort.call)); begin += BATCH) {
        np_item buffer[BATCH];
        size_t count = np_min_size(BATCH, end - begin);
        const np_item *items = sort.store.read(sort.store.context, begin, count, buffer);
        for (size_t at = 0; at < count; at++)
            sizes[sort.part_of[begin + at] = (uint16_t)part_of_item(&sort, items[at])]++;
    }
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
    size_t *places = sort.places + begin / sort.chunk_items * sort.part_count;
    for (size_t part = 0; part < sort.part_count; part++)
        places[part] += sort.starts[part];
    for (; begin < end && (begin % LEAST_CHUNK || np_keep_going(sort.call)); begin += BATCH) {
        np_item buffer[BATCH];
        size_t count = np_min_size(BATCH, end - begin);
        const np_item *items = sort.store.read(sort.store.context, begin, count, buffer);
        for (size_t at = 0; at < count; at++) {
            np_item *place = &sort.dealt[places[sort.part_of[begin + at]]++];
            __builtin_prefetch(place + 4, 1);
            *place = items[at];
        }
    }
}

static void sort_part(void *context, size_t part, size_t worker) {
    const parallel_sort *sort = context;
    size_t begin = sort->starts[part], count = sort->starts[part + 1] - begin;
    spare_room *spare = &sort->spares[worker];
    spare->items = np_grow(sort->call, spare->items, &spare->capacity, count, sizeof(np_item));
    if (!spare->items)
        return;
    np_sort_serial(sort->call, sort->dealt + begin, spare->items, count);
    sort->store.write(sort->store.context, begin, count, sort->dealt + begin);
}

static bool sort_in_parts(np_call *call, np_item_store store, size_t count, np_item *dealt) {
    size_t workers = np_workers(call, (double)count, LEAST_CHUNK);
    size_t parts = np_min_size(count / PART_ITEMS, MOST_PARTS);
    parallel_sort sort = {.call = call, .store = store, .part_count = parts, .dealt = dealt};
    sort.chunk_items =
        np_divide_up(count, np_min_size(8 * workers, MOST_CHUNKS) * LEAST_CHUNK) * LEAST_CHUNK;
    size_t chunks = np_divide_up(count, sort.chunk_items);
    sort.splitters = np_allocate(call, parts, sizeof *sort.splitters);
    sort.table = np_allocate(call, (1 << TABLE_BITS) + 1, sizeof *sort.table);
    sort.part_of = np_allocate(call, count, sizeof *sort.part_of);
    sort.places = np_allocate(call, chunks * parts, sizeof *sort.places);
    sort.starts = np_allocate(call, parts + 1, sizeof *sort.starts);
    sort.spares = np_allocate_zeroed(call, workers, sizeof *sort.spares);
    if (!np_ok(call))
        return false;
    choose_splitters(&sort, count);
    np_step(call, 0, 0.25);
    if (!np_parallel_ranges(call, workers, count, sort.chunk_items, classify_chunk, &sort))
        return false;
    assign_places(&sort, chunks);
    np_step(call, 0.25, 0.5);
    np_parallel_ranges(call, workers, count, sort.chunk_items, deal_chunk, &sort);
    np_step(call, 0.5, 1);
    return np_parallel(call, workers, parts, sort_part, &sort);
}

bool np_sort_store(np_call *call, np_item_store store, size_t count) {
    bool is_dealt = count >= FEWEST_TO_DEAL;
    np_item *room = np_allocate(call, is_dealt ? count : 2 * count, sizeof *room);
    if (!room)
        return false;
    if (is_dealt) {
        sort_in_parts(call, store, count, room);
    } else {
        memmove(room, store.read(store.context, 0, count, room), count * sizeof *room);
        np_sort_serial(call, room, room + count, count);
        store.write(store.context, 0, count, room);
    }
    np_free_after(call, room);
    np_free(call, room);
    return np_ok(call);
}

static const np_item *read_in_place(void *items, size_t begin, size_t count, np_item *buffer) {
    (void)count, (void)buffer;
    return (np_item *)items + begin;
}

static void write_in_place(void *items, size_t begin, size_t count, const np_item *sorted) {
    memcpy((np_item *)items + begin, sorted, count * sizeof *sorted);
}

bool np_sort(np_call *call, np_item *items, size_t count) {
    if (count >= FEWEST_TO_DEAL)
        return np_sort_store(call, (np_item_store){read_in_place, write_in_place, items}, count);
    np_item few[BATCH], *spare = count > BATCH ? np_allocate(call, count, sizeof *spare) : few;
    if (spare)
        np_sort_serial(call, items, spare, count);
    if (spare != few)
        np_free(call, spare);
    return np_ok(call);
}
