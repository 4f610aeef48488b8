/* A radix sort that adapts to the range of its keys, and selection. */
#include "base/sort.h"

enum { FEW = 24, MAX_DIGIT_BITS = 13, BLOCK = 1 << 16 };

static void insertion_sort(np_item *items, size_t count) {
    for (size_t next = 1; next < count; next++) {
        np_item item = items[next];
        if (item.key > items[next - 1].key)
            continue;
        size_t place = next;
        for (; place > 0 && np_item_less(item, items[place - 1]); place--)
            items[place] = items[place - 1];
        items[place] = item;
    }
}

/* The leading bits in which some items differ. */
typedef struct {
    bool of_tie;
    unsigned gap; /* the bits atop the low half that are zero in all, as in packed indices */
    unsigned shift;
    uint64_t least;
} radix_digit;

/* Moves the low half up against the high one, which changes no order. */
static inline uint64_t close_gap(uint64_t word, unsigned gap) {
    return (word & ~(uint64_t)UINT32_MAX) | (uint32_t)word << gap;
}

static inline size_t digit_of(radix_digit digit, np_item item) {
    return (close_gap(digit.of_tie ? item.tie : item.key, digit.gap) - digit.least) >> digit.shift;
}

/* Returns how many values the digit takes: 0 if
 * all are equal. */
NP_INLINE size_t choose_digit(const np_item *items, size_t count, bool of_tie, radix_digit *digit) {
    uint64_t least = UINT64_MAX, most = 0, used = 1;
    for (size_t at = 0; at < count; at++) {
        uint64_t word = of_tie ? items[at].tie : items[at].key;
        least = word < least ? word : least;
        most = word > most ? word : most;
        used |= word;
    }
    unsigned bits = (unsigned)np_min_size(np_bit_length(count) + 1, MAX_DIGIT_BITS);
    unsigned gap = 32 - np_bit_length((uint32_t)used);
    uint64_t span = close_gap(most, gap) - close_gap(least, gap);
    unsigned range = np_bit_length(span), shift = range > bits ? range - bits : 0;
    *digit = (radix_digit){of_tie, gap, shift, close_gap(least, gap)};
    return span ? (span >> shift) + 1 : 0;
}

/* Deals the items out by their digit, and returns the size of the largest pile. Out of line, so
 * that the recursion's frames stay small. */
static __attribute__((noinline)) size_t deal(const np_item *items, np_item *dealt, size_t count,
                                             radix_digit digit, size_t values) {
    NP_ASSERT(count <= UINT32_MAX);
    uint32_t places[1 << MAX_DIGIT_BITS], largest = 0;
    memset(places, 0, values * sizeof *places);
    for (size_t at = 0; at < count; at++)
        places[digit_of(digit, items[at])]++;
    for (uint32_t value = 0, total = 0; value < values; value++) {
        uint32_t size = places[value];
        largest = size > largest ? size : largest;
        places[value] = total;
        total += size;
    }
    for (size_t at = 0; at < count; at++)
        dealt[places[digit_of(digit, items[at])]++] = items[at];
    return largest;
}

/* Deals the items out, and then each large pile likewise. Each level takes at least five bits,
 * which bounds the depth. */
static void sort_coarsely(np_call *call, np_item *items, np_item *spare, size_t count) {
    radix_digit digit;
    size_t values = choose_digit(items, count, false, &digit);
    values = values ? values : choose_digit(items, count, true, &digit);
    if (!values || (count > BLOCK && !np_keep_going(call)))
        return;
    size_t largest = deal(items, spare, count, digit, values);
    memcpy(items, spare, count * sizeof *items);
    for (size_t begin = 0, end; largest > FEW && begin + FEW < count; begin = end) {
        size_t value = digit_of(digit, items[begin]);
        for (end = begin + 1; end < count && digit_of(digit, items[end]) == value;)
            end++;
        if (end - begin > FEW && np_ok(call))
            sort_coarsely(call, items + begin, spare + begin, end - begin);
    }
}

void np_sort_serial(np_call *call, np_item *items, np_item *spare, size_t count) {
    if (count > FEW)
        sort_coarsely(call, items, spare, count);
    if (np_ok(call))
        insertion_sort(items, count);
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
