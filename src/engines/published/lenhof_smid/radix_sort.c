/* Lowest digit first, with digits that suit the number of words. */
#include "engines/published/lenhof_smid/radix_sort.h"

#include "base/polling.h"
#include "base/threads.h"

enum { MAX_DIGIT_BITS = 11, FEW = 12 };

static void insertion_sort(uint64_t *words, size_t count) {
    for (size_t next = 1; next < count; next++) {
        uint64_t word = words[next];
        size_t place = next;
        for (; place > 0 && word < words[place - 1]; place--)
            words[place] = words[place - 1];
        words[place] = word;
    }
}

/* Copies the words in order of one digit, and otherwise in their own order. */
static bool deal(np_call *call, const uint64_t *words, uint64_t *out, size_t count, size_t shift,
                 size_t mask) {
    uint32_t places[1 << MAX_DIGIT_BITS];
    memset(places, 0, (mask + 1) * sizeof *places);
    for (NP_EACH(at, count, call))
        places[words[at] >> shift & mask]++;
    if (!np_ok(call))
        return false;
    for (uint32_t digit = 0, total = 0; digit <= mask; digit++) {
        uint32_t size = places[digit];
        places[digit] = total;
        total += size;
    }
    for (NP_EACH(at, count, call))
        out[places[words[at] >> shift & mask]++] = words[at];
    return np_ok(call);
}

uint64_t *np_ls_radix_sort(np_call *call, uint64_t *words, uint64_t *spare, size_t count,
                           unsigned key_bits) {
    if (count <= FEW) {
        insertion_sort(words, count);
        return words;
    }
    if (count > NP_STRETCH)
        np_touch_pages(call, spare, count * sizeof *spare);
    size_t passes = np_divide_up(key_bits, np_min_size(np_ls_bits_for(count) + 2, MAX_DIGIT_BITS));
    size_t digit_bits = np_divide_up(key_bits, passes), mask = ((size_t)1 << digit_bits) - 1;
    for (size_t shift = 0; shift < key_bits; shift += digit_bits) {
        if (!deal(call, words, spare, count, NP_LS_KEY_BITS + shift, mask))
            break;
        uint64_t *sorted = spare;
        spare = words;
        words = sorted;
    }
    return words;
}
