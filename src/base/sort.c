/* A radix sort that adapts to the range of its keys, under a parallel split by sampled items. */
#include "base/sort.h"

#include "base/memory.h"
#include "base/threads.h"

enum { FEW = 24, MAX_DIGIT_BITS = 10, BLOCK = 1 << 16, PARTS = 256, SAMPLES_PER_PART = 8 };

static void insertion_sort(np_item *items, size_t count) {
    for (size_t next = 1; next < count; next++) {
        np_item item = items[next];
        size_t place = next;
        for (; place > 0 && np_item_less(item, items[place - 1]); place--)
            items[place] = items[place - 1];
        items[place] = item;
    }
}

static unsigned bit_length(uint64_t value) {
    return 64 - (unsigned)__builtin_clzll(value);
}

/* The leading bits in which some items differ. */
typedef struct {
    bool of_tie;
    uint64_t least;
    unsigned shift;
} radix_digit;

static inline size_t digit_of(radix_digit digit, np_item item) {
    return ((digit.of_tie ? item.tie : item.key) - digit.least) >> digit.shift;
}

/* Returns how many values the digit takes: 0 if all the items are equal. */
static size_t choose_digit(const np_item *items, size_t count, radix_digit *digit) {
    for (int of_tie = 0; of_tie < 2; of_tie++) {
        uint64_t least = UINT64_MAX, most = 0;
        for (size_t at = 0; at < count; at++) {
            uint64_t word = of_tie ? items[at].tie : items[at].key;
            least = word < least ? word : least;
            most = word > most ? word : most;
        }
        if (least == most)
            continue;
        unsigned range = bit_length(most - least);
        unsigned bits = (unsigned)np_min_size(bit_length(count) + 1, MAX_DIGIT_BITS);
        *digit = (radix_digit){of_tie, least, range > bits ? range - bits : 0};
        return ((most - least) >> digit->shift) + 1;
    }
    return 0;
}

/* Deals the items out by their digit, and then each large pile likewise. Each level takes at least
 * five bits, which bounds the depth. */
static void sort_coarsely(np_call *call, np_item *items, np_item *spare, size_t count) {
    radix_digit digit;
    size_t values = choose_digit(items, count, &digit);
    if (!values || (count > BLOCK && !np_keep_going(call)))
        return;
    size_t ends[1 << MAX_DIGIT_BITS];
    memset(ends, 0, values * sizeof *ends);
    for (size_t at = 0; at < count; at++)
        ends[digit_of(digit, items[at])]++;
    size_t largest = 0;
    for (size_t value = 0, total = 0; value < values; value++) {
        size_t size = ends[value];
        largest = np_max_size(largest, size);
        ends[value] = total;
        total += size;
    }
    for (size_t at = 0; at < count; at++)
        spare[ends[digit_of(digit, items[at])]++] = items[at];
    memcpy(items, spare, count * sizeof *items);
    for (size_t value = 0, begin = 0; largest > FEW && value < values; begin = ends[value++])
        if (ends[value] - begin > FEW && np_ok(call))
            sort_coarsely(call, items + begin, spare + begin, ends[value] - begin);
}

void np_sort_serial(np_call *call, np_item *items, np_item *spare, size_t count) {
    if (count > FEW)
        sort_coarsely(call, items, spare, count);
    if (np_ok(call))
        insertion_sort(items, count);
}

typedef struct {
    np_call *call;
    np_item *items, *dealt;
    uint8_t *part_of;
    size_t (*places)[PARTS]; /* for each block: its items in each part, then where they go */
    size_t starts[PARTS + 1];
    np_item splitters[PARTS];
} parallel_sort;

static void classify_block(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    enum { AT_ONCE = 4 }; /* searches whose latencies overlap */
    const parallel_sort *sort = context;
    np_touch_pages(sort->call, sort->dealt + begin, (end - begin) * sizeof *sort->dealt);
    for (size_t at = begin; at < end; at += AT_ONCE) {
        size_t parts[AT_ONCE] = {0};
        for (size_t step = PARTS / 2; step; step /= 2)
            for (size_t lane = 0; lane < AT_ONCE; lane++)
                parts[lane] += step * np_item_less(sort->splitters[parts[lane] + step],
                                                   sort->items[np_min_size(at + lane, end - 1)]);
        for (size_t lane = 0; lane < AT_ONCE && at + lane < end; lane++) {
            sort->part_of[at + lane] = (uint8_t)parts[lane];
            sort->places[begin / BLOCK][parts[lane]]++;
        }
    }
}

static void deal_block(void *context, size_t begin, size_t end, size_t worker) {
    (void)worker;
    const parallel_sort *sort = context;
    size_t *places = sort->places[begin / BLOCK];
    for (size_t at = begin; at < end; at++) {
        np_item *place = &sort->dealt[places[sort->part_of[at]]++];
        __builtin_prefetch(place + 4, 1);
        *place = sort->items[at];
    }
}

static void sort_part(void *context, size_t part, size_t worker) {
    (void)worker;
    const parallel_sort *sort = context;
    size_t begin = sort->starts[part], count = sort->starts[part + 1] - begin;
    memcpy(sort->items + begin, sort->dealt + begin, count * sizeof(np_item));
    np_sort_serial(sort->call, sort->items + begin, sort->dealt + begin, count);
}

static bool sort_in_parts(np_call *call, np_item *items, np_item *spare, size_t count) {
    size_t blocks = np_divide_up(count, BLOCK), workers = np_workers(call, (double)count, BLOCK);
    parallel_sort sort = {.call = call, .items = items, .dealt = spare};
    sort.part_of = np_allocate(call, count, sizeof *sort.part_of);
    sort.places = np_allocate_zeroed(call, blocks, sizeof *sort.places);
    if (!sort.part_of || !sort.places)
        return false;

    const size_t samples = PARTS * SAMPLES_PER_PART;
    for (size_t sample = 0; sample < samples; sample++)
        spare[sample] = items[np_scramble(sample) % count];
    np_sort_serial(call, spare, spare + samples, samples);
    for (size_t part = 0; part < PARTS; part++)
        sort.splitters[part] = spare[part * SAMPLES_PER_PART];

    np_step(call, 0, 0.25);
    np_parallel_ranges(call, workers, count, BLOCK, classify_block, &sort);
    for (size_t part = 0, total = 0; part < PARTS; sort.starts[++part] = total)
        for (size_t block = 0; block < blocks; block++) {
            size_t size = sort.places[block][part];
            sort.places[block][part] = total;
            total += size;
        }
    np_step(call, 0.25, 0.5);
    np_parallel_ranges(call, workers, count, BLOCK, deal_block, &sort);
    np_step(call, 0.5, 1);
    np_parallel(call, workers, PARTS, sort_part, &sort);
    np_free(call, sort.part_of);
    np_free(call, sort.places);
    return np_ok(call);
}

bool np_sort(np_call *call, np_item *items, size_t count) {
    np_item *spare = count > FEW ? np_allocate(call, count, sizeof *spare) : NULL;
    if (count > FEW && !spare)
        return false;
    if (count < 2 * BLOCK)
        np_sort_serial(call, items, spare, count);
    else
        sort_in_parts(call, items, spare, count);
    np_free(call, spare);
    return np_ok(call);
}

/* Moves to the front the items less than the pivot, or else those not greater. Returns how many. */
NP_INLINE size_t partition(np_call *call, np_item *items, size_t count, np_item pivot,
                           bool strict) {
    size_t front = 0;
    for (size_t at = 0; at < count; at++) {
        np_item item = items[at];
        items[at] = items[front];
        items[front] = item;
        front += strict ? np_item_less(item, pivot) : !np_item_less(pivot, item);
        if (at % BLOCK == BLOCK - 1 && !np_keep_going(call))
            break;
    }
    return front;
}

void np_select(np_call *call, np_item *items, size_t count, size_t rank) {
    for (uint64_t draw = 0; count > FEW;) {
        np_item sample[9];
        const size_t samples = sizeof sample / sizeof *sample;
        for (size_t at = 0; at < samples; at++)
            sample[at] = items[np_scramble(draw++) % count];
        insertion_sort(sample, samples);
        np_item pivot = sample[1 + rank * (samples - 2) / count];

        size_t front = partition(call, items, count, pivot, true);
        if (front == 0) { /* the pivot is the least: set aside all that equal it */
            front = partition(call, items, count, pivot, false);
            if (rank < front)
                return;
        }
        if (!np_ok(call))
            return;
        if (rank < front) {
            count = front;
        } else {
            items += front;
            count -= front;
            rank -= front;
        }
    }
    insertion_sort(items, count);
}
