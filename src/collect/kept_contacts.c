/* Hands out room from blocks that double in size. */
#include "collect/kept_contacts.h"

#include "base/memory.h"

enum { FIRST_BLOCK = 4 << 10, LARGEST_BLOCK = 8 << 20 };

uint32_t *np_keep_contacts(np_call *call, np_keeper *keeper, size_t count,
                           const np_kept_contacts **chain) {
    const size_t unit = _Alignof(np_kept_contacts);
    size_t bytes = np_divide_up(sizeof(np_kept_contacts) + count * sizeof(uint32_t), unit) * unit;
    if (bytes > keeper->left) {
        size_t doubled = np_min_size(2 * keeper->block_bytes, LARGEST_BLOCK);
        size_t block_bytes = np_max_size(doubled, FIRST_BLOCK + bytes);
        char *block = np_allocate(call, block_bytes, 1);
        if (!block)
            return NULL;
        *keeper = (np_keeper){block, block_bytes, block_bytes};
    }
    np_kept_contacts *kept = (np_kept_contacts *)keeper->next;
    keeper->next += bytes;
    keeper->left -= bytes;
    kept->more = *chain;
    kept->count = (uint32_t)count;
    *chain = kept;
    return kept->codes;
}
