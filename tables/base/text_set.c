/* A hash table with linear probing, at most half full. */
#include "tables/base/text_set.h"

#include <stdlib.h>

static size_t hash_of(span text) {
    uint64_t hash = text.size;
    for (size_t at = 0; at < text.size; at++) {
        hash = (hash + (unsigned char)text.start[at]) * UINT64_C(0x9E3779B97F4A7C15);
        hash ^= hash >> 29;
    }
    return (size_t)hash;
}

/* The slot that holds the text, or else the empty one where it belongs. */
static size_t *slot_of(const text_set *set, span text) {
    for (size_t at = hash_of(text);; at++) {
        size_t *slot = &set->slots[at & (set->slot_count - 1)];
        if (*slot == 0 || same_bytes(name_list_get(&set->texts, *slot - 1), text))
            return slot;
    }
}

static void grow(text_set *set) {
    free(set->slots);
    set->slot_count = set->slot_count > 0 ? 2 * set->slot_count : 16;
    set->slots = allocate(set->slot_count, sizeof *set->slots);
    for (size_t at = 0; at < name_list_count(&set->texts); at++)
        *slot_of(set, name_list_get(&set->texts, at)) = at + 1;
}

size_t text_set_add(text_set *set, span text) {
    if (2 * name_list_count(&set->texts) >= set->slot_count)
        grow(set);
    size_t *slot = slot_of(set, text);
    if (*slot == 0) {
        name_list_add(&set->texts, text);
        *slot = name_list_count(&set->texts);
    }
    return *slot - 1;
}

bool text_set_has(const text_set *set, span text) {
    return set->slot_count > 0 && *slot_of(set, text) != 0;
}

void text_set_free(text_set *set) {
    name_list_free(&set->texts);
    free(set->slots);
    *set = (text_set){0};
}
